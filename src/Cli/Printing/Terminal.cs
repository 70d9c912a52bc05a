using System.Diagnostics;
using Starfit.Engine.Planning;

namespace Starfit.Cli.Printing;

/// <summary>Standard error: warnings, and below them a progress bar for the current stage where a person is watching.</summary>
internal sealed class Terminal : IProgress<StageProgress>, IDisposable
{
    private const int BarCells = 24;
    private const int TitleWidth = 36;
    private const string EraseLine = "\r\e[K";

    private static readonly TimeSpan RedrawTime = TimeSpan.FromMilliseconds(80);

    private readonly Lock _lock = new();
    private bool _showsBars = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
    private string? _stage;
    private long _stageStart;
    private long _lastDrawn;

    public List<string> Warnings { get; } = [];

    /// <summary>Text on one line, with nothing in it that a terminal would take as a command.</summary>
    public static string Printable(string text) => string.Create(text.Length, text, static (printable, text) =>
    {
        for (int i = 0; i < text.Length; i++)
            printable[i] = char.IsControl(text[i]) ? ' ' : text[i];
    });

    public void Warn(string warning)
    {
        warning = OptionNames.Spell(warning);
        lock (_lock)
        {
            EraseBar();
            Warnings.Add(warning);
            Console.Error.WriteLine($"starfit: warning: {Printable(warning)}");
        }
    }

    public void Report(StageProgress value)
    {
        lock (_lock)
        {
            if (!_showsBars || (value.Title == _stage && Stopwatch.GetElapsedTime(_lastDrawn) < RedrawTime))
                return;
            _lastDrawn = Stopwatch.GetTimestamp();
            if (value.Title != _stage)
            {
                _stage = value.Title;
                _stageStart = _lastDrawn;
            }

            double share = Math.Clamp((double)value.UnitsDone / Math.Max(value.UnitsTotal, 1), 0, 1);
            double seconds = Stopwatch.GetElapsedTime(_stageStart).TotalSeconds;
            string left = seconds > 2 && share > 0 ? $"  {seconds * (1 - share) / share:F0} s left" : "";
            string bar = new string('#', (int)(share * BarCells)).PadRight(BarCells, '.');
            string title = Printable(value.Title).PadRight(TitleWidth)[..TitleWidth];
            Console.Error.Write($"{EraseLine}{title} {bar} {100 * share,3:F0}%{left}");
        }
    }

    /// <summary>Takes the bar away for good.</summary>
    public void Dispose()
    {
        lock (_lock)
        {
            EraseBar();
            _showsBars = false;
        }
    }

    private void EraseBar()
    {
        if (_stage is not null)
            Console.Error.Write(EraseLine);
        _stage = null;
    }
}
