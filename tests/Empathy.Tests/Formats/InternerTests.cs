using System.Text;

namespace Empathy.Tests.FileFormats;

public class InternerTests
{
    [Fact]
    public void Addresses_are_read_alike_before_and_after_its_own_table_is_full()
    {
        string[] odd =
            ["010.1.2.3", "1.2.3", "1.2.3.4.5", "1.2.3.256", "1.2.3.0004", "1..2.3", "1.2.3.", ".1.2.3", "0.0.0.0", "::ffff:1.2.3.4", "R1.example"];
        var many = Enumerable.Range(0, 40_000).Select(i => $"11.{i % 7}.{i / 256}.{i % 256}");
        using var interner = Empathy.Formats.Interner.Rent();

        Assert.All([.. odd, .. many, .. odd], text => Assert.Equal(Address.Parse(text), interner.Address(Encoding.UTF8.GetBytes(text))));
        Assert.Equal(["10.1.2.3", "0.0.0.0", "1.2.3.4"], odd.Select(Address.Parse).Where(address => address.IsIP).Select(address => address.Text));
    }
}
