using System.Globalization;

namespace Starfit.Numerics.Texture;

/// <summary>The planes (hkl), and their intensity beside others that fall in the same pole figure.</summary>
internal readonly record struct Reflection(int H, int K, int L, double Share = 1)
{
    private const int MostIndex = 99;

    public const string Syntax =
        "Miller indices such as 1,1,1 or 1,0,-1,1, or superposed ones with weights such as 1,0,1:1.23+0,1,1:0.52";

    public bool IsPlane() => Math.Max(Math.Abs(H), Math.Max(Math.Abs(K), Math.Abs(L))) is > 0 and <= MostIndex;

    /// <summary>Reads the <see cref="Syntax"/>, or returns null.</summary>
    public static Reflection[]? Parse(string text)
    {
        Reflection?[] parts = Array.ConvertAll(text.Split('+'), ParseOne);
        return Array.Exists(parts, part => part is null) ? null : Array.ConvertAll(parts, part => part!.Value);
    }

    public static string Name(IEnumerable<Reflection> figure) =>
        string.Join('+', figure.Select(each => FormattableString.Invariant($"({each.H} {each.K} {each.L})")));

    private static Reflection? ParseOne(string text)
    {
        string[] halves = text.Split(':', 2);
        double share = 1;
        if (halves.Length == 2 && !(double.TryParse(halves[1], NumberStyles.Float, CultureInfo.InvariantCulture, out share)
            && share is > 0 and < 1e30))
            return null;
        int[] indices = Array.ConvertAll(
            halves[0].Trim('(', ')', '{', '}', ' ').Split([',', ' '], StringSplitOptions.RemoveEmptyEntries),
            index => sbyte.TryParse(index, NumberStyles.Integer, CultureInfo.InvariantCulture, out sbyte number)
                ? number
                : 2 * MostIndex);
        Reflection reflection = indices switch
        {
            [int h, int k, int l] => new(h, k, l, share),
            [int h, int k, int i, int l] when h + k + i == 0 => new(h, k, l, share),
            _ => default,
        };
        return reflection.IsPlane() ? reflection : null;
    }
}
