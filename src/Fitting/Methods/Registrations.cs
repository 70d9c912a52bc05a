using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Harmonics;
using Starfit.Fitting.Methods.Kernels;
using Starfit.Fitting.Methods.Splines;
using Starfit.Fitting.Methods.Textures;

[assembly: Method(typeof(SplineMethod))]
[assembly: Method(typeof(HarmonicMethod))]
[assembly: Method(typeof(KernelMethod))]
[assembly: Method(typeof(TextureMethod))]
