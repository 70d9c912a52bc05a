using System.Reflection;

namespace Starfit.Fitting.Tests.Library;

public sealed class PublicApiTests
{
    /// <summary>A line of the record is a promise to users: add lines, and never change or remove one.</summary>
    [Theory]
    [InlineData("Numerics")]
    [InlineData("Formats")]
    [InlineData("Engine")]
    [InlineData("Fitting")]
    public void The_public_members_are_those_on_record(string project)
    {
        const BindingFlags Own = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;
        static string Describe(MethodBase method) =>
            $"{method.DeclaringType.FullName}: {(method.IsStatic ? "static " : "")}{method}"
            + string.Concat(method.GetParameters().Select(parameter => $" {parameter.Name}{(parameter.IsOptional ? "?" : "")}"));

        string[] members = [.. Assembly.Load($"Starfit.{project}").GetExportedTypes()
            .SelectMany(type => type.GetMembers(Own).OfType<MethodBase>().Select(Describe).Append(type.FullName)
                .Concat(type.IsEnum ? type.GetEnumNames().Select(name => $"{type.FullName}: {name}") : []))
            .Order(StringComparer.Ordinal)];

        string found = Path.Join(AppContext.BaseDirectory, $"{project}.found.txt");
        string record = Path.Join(AppContext.BaseDirectory, "PublicApi", project, "PublicApi.txt");
        File.WriteAllLines(found, members);
        Assert.True(
            members.SequenceEqual(File.Exists(record) ? File.ReadAllLines(record) : []),
            $"The public members are not those of src/{project}/PublicApi.txt. Compare it with {found}.");
    }
}
