namespace Empathy.Formats;

/// <summary>The lines of one tool. Register it in <see cref="TextLog"/>, which makes one for each input.</summary>
internal interface ITextFormat
{
    /// <summary>Takes the line into the log's run, or starts a run with it. False if the line is not this tool's.</summary>
    bool Read(string line, TextLog log);
}
