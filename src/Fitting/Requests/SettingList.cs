using System.Collections.ObjectModel;

namespace Starfit.Fitting;

/// <summary>Keeps a request that holds a list immutable, and equal to another with the same items.</summary>
internal static class SettingList
{
    /// <exception cref="ArgumentException">An item is null.</exception>
    public static IReadOnlyList<T>? Copy<T>(IReadOnlyList<T>? value)
    {
        if (value is null)
            return null;
        return value.Any(item => item is null)
            ? throw new ArgumentException("The list holds null. Leave that item out.", nameof(value))
            : new Items<T>([.. value]);
    }

    private sealed class Items<T>(T[] items) : ReadOnlyCollection<T>(items)
    {
        public override bool Equals(object? obj) => obj is Items<T> other && this.SequenceEqual(other);

        public override int GetHashCode() => this.Aggregate(0, (hash, item) => HashCode.Combine(hash, item));

        public override string ToString() => $"[{string.Join(", ", this)}]";
    }
}
