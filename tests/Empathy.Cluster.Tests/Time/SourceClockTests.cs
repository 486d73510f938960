namespace Empathy.Cluster.Tests;

public class SourceClockTests
{
    private const double Year = 365 * 24;

    private static readonly DateTime Start = new(2019, 5, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly SourceClock _clock = new(TimeSpan.FromHours(1), TimeSpan.FromHours(24));
    private DateTime _now = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private double? Hours => (_clock.Time - Start)?.TotalHours;

    [Theory]
    [InlineData(3 * Year)]
    [InlineData(50 * Year)]
    [InlineData(-20 * Year)]
    [InlineData(72)]
    [InlineData(5)]
    public void One_wrong_probe_never_moves_time_even_when_it_speaks_first(double error)
    {
        Hear("wrong", error, error + 36);
        for (var hour = 0; hour < 100; hour++)
        {
            Hear("a", hour);
            Hear("b", hour);
            Hear("wrong", hour + error);

            Assert.Equal(hour, Hours);
        }
    }

    [Fact]
    public void One_wrong_traceroute_in_a_long_batch_of_the_only_source_is_not_believed()
    {
        _clock.Hear(SourceSpan.Of(new[] { 0, 20, 40, 3 * Year }.Select(hour => ("only", Start.AddHours(hour)))), _now);
        _clock.Vote(_now + SourceClock.LoneWait);

        Assert.Equal(40, Hours);
    }

    [Fact]
    public void A_single_source_is_believed_once_it_has_run_for_a_day_and_then_at_every_step()
    {
        Hear("only", 0, 24);
        _now += SourceClock.LoneWait;
        _clock.Vote(_now);
        Assert.Null(Hours);

        Hear("only", 25);
        Assert.Equal(25, Hours);
        Hear("only", 2 * Year);
        Assert.Equal(25, Hours);
        Hear("only", 26);
        Assert.Equal(26, Hours);
    }

    [Fact]
    public void A_single_source_is_never_followed_into_the_future()
    {
        Hear("only", 50 * Year, (50 * Year) + 100);
        _clock.Vote(_now + SourceClock.LoneWait);

        Assert.Null(Hours);
    }

    [Fact]
    public void Time_goes_on_when_most_sources_fall_silent()
    {
        Array.ForEach(["a", "b", "c", "d", "e"], source => Hear(source, 0));
        for (var hour = 1; hour <= 30; hour++)
        {
            Hear("a", hour);

            Assert.Equal(hour < 25 ? 0 : hour, Hours);
        }

        Assert.Equal(["b", "c", "d", "e"], _clock.Silent(TimeSpan.FromHours(6)).Select(source => source.Source));
    }

    [Theory]
    [InlineData(26)]
    [InlineData(3 * Year)]
    public void After_a_pause_it_waits_for_most_sources(double pause)
    {
        Array.ForEach(["a", "b", "c"], source => Hear(source, 0));

        Hear("a", pause);
        Assert.Equal(0, Hours);
        Hear("b", pause);
        Assert.Equal(pause, Hours);
    }

    [Fact]
    public void Of_two_sources_the_one_that_keeps_real_time_wins_after_a_day()
    {
        _now = Start;
        for (var hour = 0; hour <= 26; hour++, _now = _now.AddHours(1))
        {
            Hear("wrong", hour - (20 * Year));
            Hear("right", hour);
        }

        Assert.Equal(26, Hours);
    }

    [Fact]
    public void Old_traceroutes_sent_again_change_nothing()
    {
        Array.ForEach(["a", "b", "c"], source => Hear(source, 0, Year));
        Array.ForEach(["a", "b", "c"], source => Hear(source, 0));

        Assert.Equal(Year, Hours);
        Assert.Empty(_clock.Silent(TimeSpan.FromHours(1)));
    }

    [Fact]
    public void A_flush_moves_to_the_last_traceroute_that_follows_on()
    {
        var latest = _clock.Flush([Span("a", 0, 1), Span("b", 0, 2), Span("c", 0, 3), Span("d", 0, 20), Span("wrong", Year, Year)], _now);

        Assert.Equal(Start.AddHours(20), latest);
        Assert.Equal(latest.AddTicks(1), _clock.LateBefore);
    }

    [Fact]
    public void A_flush_with_nothing_believable_seals_nothing()
    {
        Assert.Equal(Traceroute.EarliestTime, _clock.Flush([], _now));
        Assert.Equal(Traceroute.EarliestTime, _clock.Flush([Span("wrong", 50 * Year, 50 * Year)], _now));
        Assert.Null(Hours);
    }

    private static SourceSpan Span(string source, double first, double last) => new(source, Start.AddHours(first), Start.AddHours(last));

    private void Hear(string source, double first, double? last = null) => _clock.Hear([Span(source, first, last ?? first)], _now);
}
