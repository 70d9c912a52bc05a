using Mono.Cecil;

namespace Starfit.Cli.Tests.Manual;

/// <summary>Which of Starfit's namespaces use which, by the signatures and the code of an assembly.</summary>
internal static class NamespaceUses
{
    public static (string User, string Used)[] Of(string assembly)
    {
        using var module = ModuleDefinition.ReadModule(assembly);
        return
        [
            .. from type in module.GetTypes()
               let user = NamespaceOf(type)
               from used in Mentions(type).SelectMany(WithArguments).Select(NamespaceOf)
               where user != used && user.StartsWith("Starfit", StringComparison.Ordinal)
                   && used.StartsWith("Starfit", StringComparison.Ordinal)
               select (user, used),
        ];
    }

    private static string NamespaceOf(TypeReference type) =>
        type.DeclaringType is { } outer ? NamespaceOf(outer) : type.Namespace;

    private static IEnumerable<TypeReference> Mentions(TypeDefinition type) =>
    [
        type.BaseType,
        .. type.Interfaces.Select(implemented => implemented.InterfaceType),
        .. type.Fields.Select(field => field.FieldType),
        .. type.Methods.SelectMany(Mentions),
        .. type.Methods.Where(method => method.HasBody).SelectMany(method => method.Body.Instructions)
            .SelectMany(instruction => instruction.Operand switch
            {
                TypeReference named => [named],
                MethodReference method => Mentions(method),
                FieldReference field => [field.DeclaringType, field.FieldType],
                _ => [],
            }),
    ];

    private static IEnumerable<TypeReference> Mentions(MethodReference method) =>
    [
        method.DeclaringType,
        method.ReturnType,
        .. method.Parameters.Select(parameter => parameter.ParameterType),
        .. (method as GenericInstanceMethod)?.GenericArguments ?? [],
    ];

    private static IEnumerable<TypeReference> WithArguments(TypeReference type) => type switch
    {
        null or GenericParameter => [],
        GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(WithArguments)],
        TypeSpecification array => WithArguments(array.ElementType),
        _ => [type],
    };
}
