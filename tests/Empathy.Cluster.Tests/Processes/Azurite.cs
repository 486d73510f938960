using System.Security.Cryptography;

namespace Empathy.Cluster.Tests;

/// <summary>The Azure Storage emulator on loopback, in memory, with an account of its own.</summary>
internal sealed class Azurite : IDisposable
{
    public const string Missing = "Azurite is not installed. Run: npm install --prefix tests/azurite";

    private Azurite(string script)
    {
        var (blob, queue, table, key) =
            (Child.FreePort(), Child.FreePort(), Child.FreePort(), Convert.ToBase64String(RandomNumberGenerator.GetBytes(32)));
        var options = $"--blobHost 127.0.0.1 --queueHost 127.0.0.1 --tableHost 127.0.0.1 --blobPort {blob} --queuePort {queue} --tablePort {table}"
            + " --inMemoryPersistence --silent --skipApiVersionCheck --disableTelemetry";
        Child = new Child("node", [script, .. options.Split(' ')], [new("AZURITE_ACCOUNTS", $"test:{key}")]);
        ConnectionString = $"DefaultEndpointsProtocol=http;AccountName=test;AccountKey={key};"
            + $"BlobEndpoint=http://127.0.0.1:{blob}/test;TableEndpoint=http://127.0.0.1:{table}/test";
    }

    public Child Child { get; }

    public string ConnectionString { get; }

    /// <summary>Null if it is not installed in the checkout.</summary>
    public static string? Script
    {
        get
        {
            for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
            {
                if (Path.Combine(folder.FullName, "tests/azurite/node_modules/azurite/dist/src/azurite.js") is var script && File.Exists(script))
                {
                    return script;
                }
            }

            return null;
        }
    }

    /// <summary>Null if it is not installed.</summary>
    public static async Task<Azurite?> Start()
    {
        if (Script is not { } script)
        {
            return null;
        }

        var azurite = new Azurite(script);
        await azurite.Child.Says("Table service is successfully listening");
        return azurite;
    }

    public void Dispose() => Child.Dispose();
}
