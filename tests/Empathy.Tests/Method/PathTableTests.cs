namespace Empathy.Tests.Method;

public class PathTableTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2000)]
    public void Earlier_paths_can_still_be_built_once_they_are_no_longer_matched(int count)
    {
        var table = new PathTable();
        var paths = Enumerable.Range(0, count).Select(i => TracePath.Parse($"a r{i} * z")).ToArray();
        var earlier = Array.ConvertAll(paths, table.Add);

        table.StopMatchingEarlierPaths();
        var later = Array.ConvertAll(paths, table.Add);

        Assert.Empty(earlier.Intersect(later));
        Assert.Equal(later, Array.ConvertAll(paths, table.Add));
        Assert.Equal(paths, earlier.Select(table.Build));
        Assert.Equal(paths, later.Select(table.Build));
    }

    [Theory]
    [InlineData("a x b", "a y z b", true)]
    [InlineData("x y", "* z", true)]
    [InlineData("a b", "x a * b y", true)]
    [InlineData("a b", "b a", false)]
    [InlineData("a b", "a x", false)]
    [InlineData("a x", "a x b", false)]
    [InlineData("a b", "a b|x", false)]
    public void Paths_are_alike_if_they_differ_only_in_hops_that_are_not_selected(string path, string otherPath, bool expected)
    {
        var table = new PathTable();
        var number = table.Add(TracePath.Parse(path));
        var otherNumber = table.Add(TracePath.Parse(otherPath));

        var selected = table.SelectHops(hop => hop.ToArray().Any(address => address.Text is "a" or "b"));

        Assert.Equal(expected, table.AreAlike(number, otherNumber, selected));
    }
}
