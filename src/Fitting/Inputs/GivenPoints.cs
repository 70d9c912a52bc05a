using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Inputs;

/// <summary>Points that come as arrays, and not from a file.</summary>
internal static class GivenPoints
{
    /// <summary>Refuses what a file of points would be refused for, and any coordinate that is not finite.</summary>
    /// <param name="given">A column for each coordinate of the first system that the options allow.</param>
    public static Nodes ToNodes(double[][] given, ReadOptions options)
    {
        CoordinateSystem system = options.Systems()[0];
        if (given.Length != system.Roles.Count || given.Any(column => column.Length != given[0].Length))
            throw new InputException($"Points need the coordinates {string.Join(", ", system.Roles)}, each equally many times.");
        foreach ((string role, double[] column) in system.Roles.Zip(given))
        {
            if (Array.FindIndex(column, number => !double.IsFinite(number)) is >= 0 and int lost)
                throw new InputException($"Point {lost + 1}: {role} is not a finite number.");
        }

        double[][] standard = Array.ConvertAll(given, column => new double[column.Length]);
        return system.Convert(given, standard, given[0].Length) is (int row, string cause)
            ? throw new InputException($"Point {row + 1}: {cause.Split(". ")[0]}.")
            : new Nodes(standard);
    }
}
