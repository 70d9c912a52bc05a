using System.Reflection;

namespace Starfit.Fitting.Jobs;

/// <summary>
/// Registers a method. The interfaces and the base class of <paramref name="type"/> say what it offers: a way to fit, a kind
/// of model, or both.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
internal sealed class MethodAttribute(Type type) : Attribute
{
    public Type Type => type;
}

/// <summary>The methods that this library registers, and then those of the program that runs it.</summary>
internal static class MethodCatalog
{
    public static IReadOnlyList<Assembly> Assemblies { get; } =
    [
        .. new[] { typeof(MethodCatalog).Assembly, Assembly.GetEntryAssembly() }
            .OfType<Assembly>().Where(assembly => assembly.IsDefined(typeof(MethodAttribute))),
    ];

    public static IReadOnlyList<object> All { get; } =
    [
        .. Assemblies.SelectMany(assembly => assembly.GetCustomAttributes<MethodAttribute>())
            .Select(method => Activator.CreateInstance(method.Type)!),
    ];
}
