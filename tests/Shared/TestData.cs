namespace Empathy.Testing;

/// <summary>Finds the files that tests read.</summary>
internal static class TestData
{
    /// <summary>The root of the checkout.</summary>
    public static string Repository { get; } = FindRepository();

    /// <summary>A path in the folder of outside data named by EMPATHY_TEST_DATA. Without that folder, the test is skipped.</summary>
    public static string Outside(string relativePath)
    {
        var root = Environment.GetEnvironmentVariable("EMPATHY_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(root), "EMPATHY_TEST_DATA is not set.");
        return Path.GetFullPath(Path.Combine(Repository, root, relativePath));
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "EmpathyCluster.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside a checkout.");
        }

        return folder.FullName;
    }
}
