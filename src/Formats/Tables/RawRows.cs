using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tables;

/// <summary>A <c>.f64</c> file as it was when it was opened, from which any rows can be read again.</summary>
internal sealed record RawFile(string Name, string Path, long Length, DateTime Written, int Width);

/// <summary>Some columns, counted from 0, of consecutive rows of a <see cref="RawFile"/>.</summary>
internal sealed record RawRows(RawFile File, int[] Columns, long First, int Count)
{
    /// <summary>Reads the rows, so that the columns start <paramref name="stride"/> numbers apart.</summary>
    /// <exception cref="InputException">The file is no longer what it was.</exception>
    public void Read(Span<double> target, int stride)
    {
        using Rented<double> batch = new(File.Width * Table.BatchRows);
        try
        {
            using SafeFileHandle file = System.IO.File.OpenHandle(File.Path);
            for (int done = 0; done < Count; done += Table.BatchRows)
            {
                int rows = Math.Min(Table.BatchRows, Count - done);
                long offset = (First + done) * File.Width * sizeof(double);
                ScratchFile.ReadExactly(file, MemoryMarshal.AsBytes(batch.Span[..(rows * File.Width)]), offset);
                for (int slot = 0; slot < Columns.Length; slot++)
                    Pick(batch.Span[Columns[slot]..], File.Width, target.Slice((slot * stride) + done, rows));
            }

            if (RandomAccess.GetLength(file) != File.Length || System.IO.File.GetLastWriteTimeUtc(file) != File.Written)
                throw new IOException();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{File.Name} changed or went away while the job was using it. Run the command again.", error);
        }
    }

    /// <summary>Fills a column with every <paramref name="step"/>-th number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pick(ReadOnlySpan<double> numbers, int step, Span<double> column)
    {
        for (int row = 0, at = 0; row < column.Length; row++, at += step)
            column[row] = numbers[at];
    }
}
