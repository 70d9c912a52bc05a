using CsCheck;

namespace Starfit;

internal static class Property
{
    /// <summary>
    /// Tries the same cases in every run; CsCheck's own seed fixes only the first. A case that fails is handed to CsCheck, which
    /// shrinks and prints it. Each <paramref name="stream"/> gives other cases.
    /// </summary>
    public static void Check<T>(this Gen<T> generator, int cases, Action<T> assert, uint stream = 0)
    {
        var random = new PCG(stream, seed: 0x5EED_5EED_5EED_5EED);
        for (int trial = 0; trial < cases; trial++)
        {
            string seed = random.ToString();
            T value = generator.Generate(random, null, out _);
            try
            {
                assert(value);
            }
            catch
            {
                generator.Sample(assert, seed: seed, iter: 1000, threads: 1);
                throw;
            }
        }
    }

    /// <summary>Evenly spread numbers with full mantissas, where <c>Gen.Double</c> favours short ones.</summary>
    public static Gen<double> Uniform(double low, double high) =>
        Gen.Long[0, (1L << 53) - 1].Select(step => low + ((high - low) * Math.ScaleB(step, -53)));

    /// <summary>Copies of a file in which some bytes, from <paramref name="first"/> on, are others of an alphabet.</summary>
    public static Gen<byte[]> Damaged(byte[] original, byte[] alphabet, int mostChanges, int first = 0) =>
        Gen.Select(Gen.Int[first, original.Length - 1], Gen.OneOf(alphabet)).Array[1, mostChanges].Select(changes =>
        {
            byte[] bytes = [.. original];
            foreach ((int place, byte letter) in changes)
                bytes[place] = letter;
            return bytes;
        });
}
