namespace Empathy.Formats;

/// <summary>
/// The file of router aliases or load balancers: one set a line, separated by spaces, commas or semicolons.
/// "#" starts a comment, and a word such as "@203.0.113.9" limits its set to that destination.
/// </summary>
public static class AddressSetFile
{
    /// <summary>Reads the sets. Throws <see cref="InputException"/> for a file that is something else.</summary>
    public static AddressSets Read(Stream stream, string name)
    {
        using var input = Input.Open(stream, name, new ReadOptions());
        using var reader = new StreamReader(input.Content);
        var sets = new List<AddressSet>();
        for (var number = 1; reader.ReadLine() is { } line; number++)
        {
            var words = line.Split('#')[0].Split([' ', '\t', ',', ';', '\u00a0'], StringSplitOptions.RemoveEmptyEntries)
                .Select(w => w.Trim('"')).ToArray();
            if (Array.Find(words, word => !IsAddress(word.TrimStart('@'))) is { } bad)
            {
                throw new InputException(
                    InputFault.Broken, $"{name}:{number}: '{Refusal.Quote(bad)}' is neither an address nor a host name");
            }

            Address[] members = [.. words.Where(word => word[0] != '@').Select(Address.Parse)];
            var destinations = words.Where(word => word[0] == '@').Select(word => Address.Parse(word[1..]));
            sets.AddRange(destinations.DefaultIfEmpty().Select(destination => new AddressSet(members, destination)));
        }

        input.ThrowIfBroken();
        return new AddressSets(sets);
    }

    /// <summary>Writes the sets so that <see cref="Read"/> gives them back.</summary>
    public static void Write(TextWriter writer, AddressSets sets)
    {
        ArgumentNullException.ThrowIfNull(writer);
        ArgumentNullException.ThrowIfNull(sets);
        foreach (var set in sets.Sets)
        {
            writer.Write(
                SafeText.ForTerminal(string.Join(' ', set.Members) + (set.Destination is null ? "" : $" @{set.Destination}")) + "\n");
        }
    }

    private static bool IsAddress(string word) =>
        Interner.IsName(word) && !word.Any(c => char.IsControl(c) || c is '/' or '{' or '[' or '"' or '\uFFFD');
}
