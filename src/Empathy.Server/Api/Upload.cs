namespace Empathy.Server;

/// <summary>The body of a POST, read to its end before any of it is stored, so that one past a limit leaves nothing behind.</summary>
internal sealed class Upload
{
    private const int MaxErrors = 20;

    public List<Traceroute> Traceroutes { get; } = [];

    public long Rejected { get; private set; }

    public List<string> Errors { get; } = [];

    public List<string> Notes { get; } = [];

    public static Upload Read(Stream body, ReadOptions options, Limits limits)
    {
        var upload = new Upload();
        try
        {
            foreach (var batch in TracerouteReader.Read(body, "body", options with { MaxUnpackedBytes = limits.UnpackedBytes }))
            {
                upload.Traceroutes.AddRange(batch.Traceroutes);
                upload.Notes.AddRange(batch.Notes.Select(note => note.Text));
                upload.Rejected += batch.Skipped.Count;
                upload.Errors.AddRange(batch.Skipped.Take(MaxErrors - upload.Errors.Count).Select(skipped => skipped.ToString()));
                if (upload.Traceroutes.Count + upload.Rejected > limits.Records)
                {
                    throw Problem.TooLarge($"The body holds over {limits.Records:N0} records.");
                }
            }
        }
        catch (InputException e) when (e.InnerException is BadHttpRequestException bad)
        {
            throw bad.StatusCode == StatusCodes.Status413PayloadTooLarge
                ? Problem.TooLarge($"The body is over {limits.BodyBytes:N0} bytes.")
                : new Problem(bad.StatusCode, bad.Message);
        }
        catch (InputException e) when (e.Fault == InputFault.TooLarge)
        {
            throw Problem.TooLarge($"The body unpacks to over {limits.UnpackedBytes:N0} bytes.");
        }
        catch (InputException e)
        {
            // What came before the damage is good. The record that it cut short may have been counted already.
            upload.Rejected = Math.Max(1, upload.Rejected);
            upload.Errors.Insert(0, e.Message);
        }

        return upload;
    }
}
