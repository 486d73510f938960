namespace Empathy.Web;

/// <summary>Asks for a key.</summary>
/// <param name="Next">The path to go on to.</param>
/// <param name="Fault">What was wrong with the key that was typed.</param>
public sealed record SignInPage(string Next, string? Fault) : Page
{
    public override string Title => "Sign in";

    internal override Type View => typeof(SignInView);
}
