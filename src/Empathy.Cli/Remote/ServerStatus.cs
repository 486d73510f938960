namespace Empathy.Cli;

/// <summary>The part of /v1/status that commands use. Its required fields tell an Empathy server from anything else.</summary>
internal sealed record ServerStatus(long Traceroutes, long Revision, DateTime? FinalBefore = null, DateTime? Clock = null, int Sources = 0);
