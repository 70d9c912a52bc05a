namespace Starfit.Benchmarks.Speed;

/// <summary>The Generic Mapping Tools at their quickest: binary tables throughout, and a grid that is not compressed.</summary>
internal static class Gmt
{
    /// <summary>Grids a <c>.f64</c> file over the globe, with the step in degrees.</summary>
    public static Contender Surface(string table, string grid, double step, double tension)
    {
        string[] layout = ["-Rd", $"-I{step}", "-fg", "-bi3d"];
        return new Contender(
            $"GMT `blockmean` + `surface -T{tension}`",
            ["gmt", "blockmean", table, .. layout, "-bo3d", "->means.f64"],
            ["gmt", "surface", "means.f64", .. layout, $"-T{tension}", $"-G{grid}", "--IO_NC4_CHUNK_SIZE=classic"]);
    }
}
