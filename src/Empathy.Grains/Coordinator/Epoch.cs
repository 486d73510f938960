namespace Empathy.Grains;

/// <summary>A run of rounds in which no grain lost its memory and no call failed.</summary>
internal static class Epoch
{
    /// <summary>Long enough for a grain to recover first. A call to a silo that dies fails as soon as its death is known.</summary>
    public const string Timeout = "00:10:00";

    public static void Check(Guid known, Guid wanted)
    {
        if (known != wanted)
        {
            throw new OutOfStepException("A grain has been reactivated since the last round.");
        }
    }
}

/// <summary>A grain cannot go on from where its caller left off.</summary>
[GenerateSerializer, Alias("empathy.out-of-step")]
internal sealed class OutOfStepException(string message) : Exception(message);
