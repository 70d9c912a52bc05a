namespace Starfit.Benchmarks.Speed;

/// <summary>The Generic Mapping Tools at their quickest: binary tables throughout, and a grid that is not compressed.</summary>
internal static class Gmt
{
    private const string Uncompressed = "--IO_NC4_CHUNK_SIZE=classic";

    /// <summary>Grids a <c>.f64</c> file over the globe, with the step in degrees.</summary>
    public static Contender Surface(string table, string grid, double step, double tension)
    {
        string[] layout = ["-Rd", $"-I{step}", "-fg", "-bi3d"];
        return new Contender(
            $"GMT `blockmean` + `surface -T{tension}`",
            ["gmt", "blockmean", table, .. layout, "-bo3d", "->means.f64"],
            ["gmt", "surface", "means.f64", .. layout, $"-T{tension}", $"-G{grid}", Uncompressed]);
    }

    /// <summary>Renka's C¹ interpolant on the sites' triangulation, with gradients from a global fit.</summary>
    public static Contender Interpolation(string table, string grid, double step) => new(
        "GMT `sphinterpolate -Q2`",
        ["gmt", "sphinterpolate", table, "-bi3d", "-Rd", $"-I{step}", "-Q2", $"-G{grid}", Uncompressed]);
}
