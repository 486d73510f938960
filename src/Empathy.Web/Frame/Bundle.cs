using System.Security.Cryptography;
using System.Text;

namespace Empathy.Web;

/// <summary>The style and script that a document carries inline, and the policy that lets only those run.</summary>
internal sealed class Bundle
{
    private static readonly Bundle OfServer = new("served.js", "connect-src 'self'; form-action 'self'; frame-ancestors 'none'");
    private static readonly Bundle OfReport = new("report.js", "form-action 'none'");

    private Bundle(string script, string permissions)
    {
        Style = Read("frame.css") + Read("charts.css");
        Script = Read("common.js") + Read(script);
        Policy =
            $"default-src 'none'; script-src '{Hash(Script)}'; style-src '{Hash(Style)}'; img-src data:; base-uri 'none'; {permissions}";
    }

    public static string Icon { get; } = $"data:image/svg+xml,{Uri.EscapeDataString(Read("icon.svg"))}";

    public string Style { get; }

    public string Script { get; }

    /// <summary>The Content-Security-Policy.</summary>
    public string Policy { get; }

    public static Bundle Of(Site site) => site.IsReport ? OfReport : OfServer;

    // Browsers hash the text after turning every line ending into a line feed.
    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(Bundle).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    private static string Hash(string text) => $"sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}";
}
