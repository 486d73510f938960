using System.CommandLine;
using System.CommandLine.Parsing;

namespace Empathy.Cli;

/// <summary>Says what is wrong with a command line, and what may have been meant.</summary>
internal static class UsageFault
{
    /// <summary>Null when the line is right.</summary>
    public static string? Of(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;

        // A command that takes any number of words takes a misspelt option for one of them.
        var words = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens).Select(t => t.Value);
        if (parsed.Errors.Count == 0 && parsed.Action != command.Action)
        {
            return null;
        }

        if (parsed.UnmatchedTokens.Concat(words).FirstOrDefault(word => word is ['-', _, ..] && !Path.Exists(word)) is { } option)
        {
            return $"There is no option {option}.{Guess(option.Split('=')[0], command.Options.Select(known => known.Name))}";
        }

        if (command.Subcommands.Count > 0)
        {
            var names = command.Subcommands.Select(known => known.Name);
            return parsed.UnmatchedTokens is not [var word, ..] ? $"Name a command: {string.Join(", ", names)}."
                : Path.Exists(word) && command is RootCommand && Guess(word, names) == "" ? $"Name a command first: empathy analyze {word}"
                : $"There is no command '{word}'.{Guess(word, names)}";
        }

        var lacking = command.Arguments.FirstOrDefault(argument =>
            argument.Arity.MinimumNumberOfValues > 0 && parsed.GetResult(argument) is null or { Tokens.Count: 0 });
        return parsed.Errors.Count == 0 ? null
            : lacking is not null ? $"{lacking.Name} is missing. {lacking.Description}"
            : parsed.Errors[^1].Message;
    }

    private static string Guess(string word, IEnumerable<string> names) =>
        names.Where(name => word.Length > 3 && Distance(word.ToLowerInvariant(), name) <= 2).MinBy(name => Distance(word, name)) is { } near
            ? $" Did you mean {near}?"
            : "";

    /// <summary>How many letters must be added, dropped or changed to make one word of the other.</summary>
    private static int Distance(string one, string other)
    {
        var row = Enumerable.Range(0, other.Length + 1).ToArray();
        foreach (var letter in one)
        {
            var diagonal = row[0]++;
            for (var i = 1; i < row.Length; i++)
            {
                (diagonal, row[i]) = (row[i], Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (letter == other[i - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}
