using Empathy.Web;

namespace Empathy.Server;

/// <summary>The page of the mutes, and the forms that change mutes and acknowledgements.</summary>
internal sealed class NotePages(Notebook notebook, NoteStore store)
{
    /// <summary>Query parameters prefill the form, so that an incident's page can link to a ready-made mute.</summary>
    public Task<Page> Mutes(PageRequest request) => Mutes(request, name => request[name], fault: null);

    public async Task<Page> AddMute(PageRequest request)
    {
        var form = await Forms.Read(request.Context);
        var typed = new MuteRequest
        {
            Involving = SafeText.Restore(form["involving"].ToString()),
            Source = SafeText.Restore(form["source"].ToString()),
            Destination = SafeText.Restore(form["destination"].ToString()),
            From = form["from"],
            To = form["to"],
            For = string.IsNullOrWhiteSpace(form["to"]) ? form["for"].ToString() : null,
            Reason = form["reason"],
            By = form["by"],
        };
        try
        {
            await notebook.Add(typed, request.Cancellation);
            return request.SeeOther("mutes");
        }
        catch (Problem problem) when (problem.Status == StatusCodes.Status400BadRequest)
        {
            request.Context.Response.StatusCode = problem.Status;
            return await Mutes(request, name => form[name], problem.Message);
        }
    }

    public async Task<Page> EndMute(PageRequest request)
    {
        await notebook.End(request.Id, request.Cancellation);
        return request.SeeOther("mutes");
    }

    public async Task<Page> Acknowledge(PageRequest request)
    {
        var form = await Forms.Read(request.Context);
        var incident = form.ContainsKey("undo")
            ? await notebook.Unacknowledge(request.Id, request.Cancellation)
            : await notebook.Acknowledge(request.Id, new AcknowledgementRequest(form["note"], form["by"]), request.Cancellation);
        return request.SeeOther($"incidents/{incident.Id}");
    }

    private async Task<Page> Mutes(PageRequest request, Func<string, string?> typed, string? fault) =>
        new MutesPage((await store.Read(request.Cancellation)).Notes.Mutes, typed) { Fault = fault };
}
