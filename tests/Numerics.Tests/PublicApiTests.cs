using System.Reflection;

namespace Starfit.Numerics.Tests;

public sealed class PublicApiTests
{
    /// <summary>A line of the record is a promise to users: add lines, and never change or remove one.</summary>
    [Fact]
    public void The_public_members_are_those_on_record()
    {
        const BindingFlags Own = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;
        static string Describe(MethodBase method) =>
            $"{method.DeclaringType.FullName}: {(method.IsStatic ? "static " : "")}{method}"
            + string.Concat(method.GetParameters().Select(parameter => $" {parameter.Name}{(parameter.IsOptional ? "?" : "")}"));

        string[] members = [.. typeof(SphericalSpline).Assembly.GetExportedTypes()
            .SelectMany(type => type.GetMembers(Own).OfType<MethodBase>().Select(Describe).Append(type.FullName))
            .Order(StringComparer.Ordinal)];

        string found = Path.Join(AppContext.BaseDirectory, "PublicApi.found.txt");
        File.WriteAllLines(found, members);
        Assert.True(
            members.SequenceEqual(File.ReadAllLines(Path.Join(AppContext.BaseDirectory, "PublicApi.txt"))),
            $"The public members are not those of src/Numerics/PublicApi.txt. Compare it with {found}.");
    }
}
