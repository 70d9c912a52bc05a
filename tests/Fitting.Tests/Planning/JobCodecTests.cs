using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using CsCheck;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Planning;

public sealed class JobCodecTests
{
    private static readonly JobCodec Codec = new([.. JobCodec.ProductTypes, typeof(Sample)]);

    [Fact]
    public void Doubles_keep_every_bit()
    {
        AssertKept([0.0, -0.0, double.Epsilon, double.MaxValue]);
        AssertKept([double.PositiveInfinity, double.NegativeInfinity, double.NaN, -double.NaN]);
        Gen.Byte.Array[8].Select(bits => BitConverter.ToDouble(bits)).Array[100].Check(200, AssertKept);

        static void AssertKept(double[] numbers)
        {
            var read = (Sample)Codec.ReadUnit(Codec.Write(new Sample(numbers, BlockId.Input(0))));
            Assert.Equal(numbers.Select(BitConverter.DoubleToInt64Bits), read.Numbers.Select(BitConverter.DoubleToInt64Bits));
        }
    }

    [Fact]
    public void Nested_records_and_collections_come_back_and_computed_properties_stay_out()
    {
        var unit = new Sample([], new BlockId("a/\"b\"/1", 2, 3))
        {
            Settings = new SplineSettings { Mesh = MeshKind.Icosahedron, Tension = double.PositiveInfinity, Rings = 3 },
            Lists = new Dictionary<string, IReadOnlyList<BlockId>> { ["Mixed Case"] = [BlockId.Input(4)] },
            Pair = (long.MaxValue, "λ"),
        };
        string json = Codec.Write(unit);

        Assert.Equivalent(unit, Codec.ReadUnit(json), strict: true);
        Assert.DoesNotContain("count", json);
    }

    [Theory]
    [InlineData("""{"$type":"System.Text.StringBuilder"}""")]
    [InlineData("""{"$type":"SplineSettings"}""")]
    [InlineData("""{"numbers":[],"block":"input/0/0"}""")]
    [InlineData("""{"$type":"Sample","block":"input/0/0"}""")]
    [InlineData("""{"$type":"Sample","numbers":[],"block":"input/0"}""")]
    [InlineData("""{"$type":"Sample","numbers":[],"block":"input/0/0","colour":1}""")]
    [InlineData("null")]
    public void Anything_else_is_bad_input(string json) => Assert.Throws<InputException>(() => Codec.ReadUnit(json));

    /// <summary>A local run never serialises, so without this a kind that cannot travel would fail only on a cluster.</summary>
    [Fact]
    public void Every_kind_survives_with_all_its_fields_set() => Assert.All(ProductKinds().Append(typeof(Sample)), kind =>
    {
        object sample = Fill(kind);
        object read = sample is JobSpec job ? Codec.ReadJob(Codec.Write(job)) : Codec.ReadUnit(Codec.Write((WorkUnit)sample));
        Assert.Equal(State(sample), State(read));
    });

    private static IEnumerable<Type> ProductKinds() => JobCodec.ProductTypes
        .Where(type => !type.IsAbstract && (type.IsSubclassOf(typeof(JobSpec)) || type.IsSubclassOf(typeof(WorkUnit))));

    /// <summary>An instance in which no field has its default value.</summary>
    private static object Fill(Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type.IsEnum)
            return Enum.GetValues(type).Cast<object>().Last();
        if (type.IsPrimitive || type == typeof(string))
            return Convert.ChangeType(3, type, null);
        if (type.IsAssignableTo(typeof(IEnumerable)))
            return FillCollection(type.IsArray ? [type.GetElementType()] : type.GenericTypeArguments);
        if (type.IsAbstract)
        {
            // A kind that wraps another of its own base would be filled for ever.
            return Fill(JobCodec.ProductTypes.First(candidate =>
                candidate.IsSubclassOf(type)
                    && !candidate.IsAbstract && Fields(candidate).All(field => field.FieldType != type)));
        }

        object instance = RuntimeHelpers.GetUninitializedObject(type);
        foreach (FieldInfo field in Fields(type))
            field.SetValue(instance, Fill(field.FieldType));
        return instance;
    }

    private static object FillCollection(Type[] arguments)
    {
        if (arguments is [Type element])
        {
            var array = Array.CreateInstance(element, 1);
            array.SetValue(Fill(element), 0);
            return array;
        }

        var dictionary = (IDictionary)Activator.CreateInstance(typeof(Dictionary<,>).MakeGenericType(arguments));
        dictionary.Add(Fill(arguments[0]), Fill(arguments[1]));
        return dictionary;
    }

    /// <summary>Every value that an object holds, whether or not a property shows it.</summary>
    private static IEnumerable<object> State(object value) => value switch
    {
        null or IConvertible => [value],
        IEnumerable items => items.Cast<object>().SelectMany(State),
        _ => Fields(value.GetType()).SelectMany(field => State(field.GetValue(value))),
    };

    private static IEnumerable<FieldInfo> Fields(Type type) => type is null
        ? []
        : type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly)
            .Concat(Fields(type.BaseType));

    private sealed record Sample(double[] Numbers, BlockId Block) : WorkUnit
    {
        public SplineSettings? Settings { get; init; }

        public IReadOnlyDictionary<string, IReadOnlyList<BlockId>>? Lists { get; init; }

        public (long Number, string Text) Pair { get; init; }

        public int Count => Numbers.Length;

        public override IReadOnlyList<byte[]> Run(IUnitContext context) => [context.Read(Block)];
    }
}
