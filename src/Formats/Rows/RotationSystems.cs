using Starfit.Numerics.Rotations;
using static System.FormattableString;

namespace Starfit.Formats.Rows;

/// <summary>Three Euler angles, as Bunge's or as ZYZ. The standard coordinates of a rotation are Bunge's, in degrees.</summary>
internal sealed class EulerAngles(string[] roles, bool zyz, bool radians) : CoordinateSystem(roles)
{
    /// <summary>How far π, written with three decimals, lies past 180°.</summary>
    private const double Slack = 0.05;

    private const double MaxTurn = 720;

    public override bool InRadians => radians;

    public override (int Row, string Cause)? Convert(double[][] given, double[][] standard, int count)
    {
        double scale = radians ? 180 / Math.PI : 1;
        double shift = zyz ? 90 : 0;
        for (int row = 0; row < count; row++)
        {
            double first = scale * given[0][row];
            double tilt = scale * given[1][row];
            double last = scale * given[2][row];
            int wrong = tilt is < -Slack or > 180 + Slack ? 1 : Math.Abs(first) > MaxTurn ? 0 : Math.Abs(last) > MaxTurn ? 2 : -1;
            if (wrong >= 0)
                return (row, Explain(wrong, given[wrong][row]));
            standard[0][row] = first + shift;
            standard[1][row] = Math.Clamp(tilt, 0, 180);
            standard[2][row] = last - shift;
        }

        return null;
    }

    public override string? Warning(double[][] given, int count) =>
        !radians && count >= 20 && given.All(column => column.Take(count).All(angle => Math.Abs(angle) < 6.3))
            ? "no angle is above 2 pi, and they are read as degrees. If they are radians, give `radians`."
            : null;

    private string Explain(int role, double angle) =>
        Invariant($"{Roles[role]} {angle} is ")
        + (role == 1 ? $"outside 0 to {(radians ? "pi" : "180")}. " : "more than two turns. ")
        + (radians
            ? "If the angles are degrees, leave out `radians`."
            : "Name the right columns with `columns` phi1=N,Phi=N,phi2=N.");
}

internal sealed class UnitQuaternion() : CoordinateSystem("qw", "qx", "qy", "qz")
{
    /// <summary>How far from 1 a length may be, as from writing two decimals.</summary>
    private const double Slack = 0.02;

    public override (int Row, string Cause)? Convert(double[][] given, double[][] standard, int count)
    {
        for (int row = 0; row < count; row++)
        {
            var rotation = new Rotation(given[0][row], given[1][row], given[2][row], given[3][row]);
            double length = Math.Sqrt(rotation.Dot(rotation));
            if (Math.Abs(length - 1) > Slack)
                return (row, Invariant(
                    $"the quaternion has length {length:G4}, not 1. Normalise it, or name its columns with `columns`."));
            (standard[0][row], standard[1][row], standard[2][row]) = rotation.ToBunge();
        }

        return null;
    }
}
