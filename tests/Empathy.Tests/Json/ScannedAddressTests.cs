using System.Text;
using Empathy.Formats;

namespace Empathy.Tests.Json;

public class ScannedAddressTests
{
    private static readonly string[] UsualParts = ["0", "1", "9", "10", "99", "100", "199", "255"];
    private static readonly string[] OddParts = ["", "00", "007", "0000", "256", "999", "1000", "123456789", "1a", "-1", " 1", "1:", "/"];

    [Theory]
    [InlineData("192.0.2.1", 0xC0000201)]
    [InlineData("0.0.0.1", 1u)]
    [InlineData("255.255.255.255", uint.MaxValue)]
    [InlineData("0.0.0.0", null)]
    [InlineData("192.0.2.256", null)]
    [InlineData("192.0.2.1.example", null)]
    [InlineData("255.255.255.2555", null)]
    public void Four_dotted_numbers_are_read_as_one(string text, uint? expected) => Assert.Equal(expected, Read(text));

    [Fact]
    public void It_reads_the_same_addresses_as_the_general_parser()
    {
        var random = new Random(1);
        var addresses = 0;
        for (var i = 0; i < 20_000; i++)
        {
            var partCount = random.Next(5) == 0 ? random.Next(1, 7) : 4;
            var parts = Enumerable.Range(0, partCount).Select(_ => random.GetItems(random.Next(8) == 0 ? OddParts : UsualParts, 1)[0]);
            var text = string.Join('.', parts);
            var parsed = Address.ParseIPv4(text.AsSpan());

            Assert.True(Read(text) == (parsed == 0 ? null : parsed), text);
            addresses += parsed is null ? 0 : 1;
        }

        Assert.InRange(addresses, 5000, 15_000);
    }

    /// <summary>Null if the text is refused.</summary>
    private static unsafe uint? Read(string text)
    {
        // The string is followed by more digits and dots, which must not be taken for a part of it.
        var json = $"\"{text}\",1.5,2.5,3.5" + new string('\0', JsonCursor.Padding);
        fixed (byte* start = Encoding.UTF8.GetBytes(json))
        {
            var end = ScannedAddress.ReadIPv4(start, out var bits);
            if (end == null)
            {
                return null;
            }

            Assert.Equal(text.Length + 2, end - start);
            return bits;
        }
    }
}
