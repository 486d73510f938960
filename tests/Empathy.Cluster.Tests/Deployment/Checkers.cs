namespace Empathy.Cluster.Tests;

/// <summary>The outside programs that check k8s/ and deploy/.</summary>
internal static class Checkers
{
    public static string InRepository(string path) => Path.Combine(TestData.Repository, path);

    /// <summary>A program from tests/deploy/install. Skips the test if it is missing.</summary>
    public static string Installed(string name)
    {
        var path = InRepository($"tests/deploy/node_modules/.bin/{name}");
        Assert.SkipUnless(File.Exists(path), $"{name} is not installed. Run: tests/deploy/install");
        return path;
    }

    /// <summary>A program of the system. Skips the test if it is missing.</summary>
    public static string OnPath(string name)
    {
        var path = Tools.Find(name);
        Assert.SkipWhen(path is null, $"{name} is not on PATH.");
        return path;
    }

    /// <summary>Runs a program that must succeed without a warning, and returns its output.</summary>
    public static async Task<string> Run(string program, params string[] arguments)
    {
        using var child = new Child(program, arguments);
        var code = await child.Exited();
        Assert.True(code == 0 && child.Error.Length == 0, $"{program} {string.Join(' ', arguments)}: {child.Output}{child.Error}");
        return child.Output;
    }
}
