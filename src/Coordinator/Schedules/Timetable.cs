using Cronos;
using Starfit.Numerics.Common;
using Starfit.Storage.Schedules;

namespace Starfit.Coordinator.Schedules;

/// <summary>Reads cron expressions and time zones as Hangfire does.</summary>
internal static class Timetable
{
    /// <exception cref="InputException">There is no such zone.</exception>
    public static TimeZoneInfo Zone(Schedule schedule) =>
        TimeZoneInfo.TryFindSystemTimeZoneById(schedule.Timezone, out TimeZoneInfo? zone)
        && schedule.Timezone.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '/' or '_' or '+' or '-' or ' ')
        ? zone
        : throw new InputException($"`timezone` {schedule.Timezone}: expected a zone such as UTC or Europe/Berlin.");

    /// <summary>Null for a date that never comes, such as 30 February.</summary>
    /// <exception cref="InputException">The expression or the zone is malformed.</exception>
    public static DateTimeOffset? Next(Schedule schedule, DateTimeOffset after)
    {
        bool hasSeconds = schedule.Cron.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries).Length == 6;
        return schedule.Cron.Trim() != "" && !schedule.Cron.Any(char.IsControl)
            && CronExpression.TryParse(
                schedule.Cron, hasSeconds ? CronFormat.IncludeSeconds : CronFormat.Standard, out CronExpression? cron)
            ? cron.GetNextOccurrence(after, Zone(schedule))?.ToUniversalTime()
            : throw new InputException(
                $"`cron` '{schedule.Cron}': expected minute, hour, day, month and weekday, such as '0 2 * * *' for 02:00.");
    }
}
