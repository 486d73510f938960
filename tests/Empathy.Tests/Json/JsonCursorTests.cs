using System.Text;
using Empathy.Formats;

namespace Empathy.Tests.Json;

public class JsonCursorTests
{
    [Theory]
    [InlineData("0")]
    [InlineData("0.5")]
    [InlineData("-0.5")]
    [InlineData("-12")]
    public void A_number_is_skipped(string number) => Assert.Equal(number.Length, LengthOfNumber(number + ",7.25"));

    [Fact]
    public void A_number_is_skipped_wherever_its_parts_end()
    {
        for (var wholeDigits = 1; wholeDigits <= 16; wholeDigits++)
        {
            for (var decimals = 0; decimals <= 16; decimals++)
            {
                var number = new string('7', wholeDigits) + (decimals == 0 ? "" : "." + new string('3', decimals));

                Assert.Equal(number.Length, LengthOfNumber(number));
                Assert.Equal(number.Length, LengthOfNumber(number + ",7.25"));
            }
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData(".5")]
    [InlineData("5.")]
    [InlineData("5..1")]
    [InlineData("05")]
    [InlineData("-05")]
    [InlineData("00.5")]
    [InlineData("123456789012345.")]
    [InlineData("0123456789012345")]
    public void What_is_no_JSON_number_is_refused(string text) => Assert.Null(LengthOfNumber(text + ",7.25"));

    private static unsafe long? LengthOfNumber(string json)
    {
        fixed (byte* start = Encoding.UTF8.GetBytes(json + new string('\0', JsonCursor.Padding)))
        {
            var end = JsonCursor.SkipNumber(start);
            return end == null ? null : end - start;
        }
    }
}
