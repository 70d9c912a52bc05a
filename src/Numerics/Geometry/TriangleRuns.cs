namespace Starfit.Numerics.Geometry;

/// <summary>
/// Measurements as columns, in runs that each lie in one triangle: run k is in Triangles[k], from row First[k] up to
/// First[k + 1]. Columns are padded with finite numbers, so that a whole vector can be read at any row.
/// </summary>
internal readonly record struct TriangleRuns(
    ArraySegment<int> Triangles, int[] First, double[] B1, double[] B2, double[] B3, double[] Values, double[] Weights);
