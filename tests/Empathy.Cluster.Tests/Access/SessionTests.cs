using System.Net;
using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Microsoft.Extensions.DependencyInjection;
using static Empathy.Cluster.Tests.Keys;

namespace Empathy.Cluster.Tests;

public class SessionTests
{
    [Fact]
    public async Task Signing_out_ends_every_copy_of_the_cookie_and_its_streams_for_good_and_no_other_session()
    {
        await using var server = await LocalServer.Start(Keys.Settings);
        var (ended, other) = (await Cookie(server.Url, Admin), await Cookie(server.Url, Admin));
        using var stream = await Send(server.Url, "GET /v1/incidents/stream", null, ended);
        Assert.Equal((HttpStatusCode.OK, 303), (stream.StatusCode, await AddMute(server.Url, ended)));

        Assert.Equal(303, await Status(server.Url, "POST /sign-out", ended));

        Assert.Equal((401, 401), (await Status(server.Url, "GET /v1/incidents", ended), await AddMute(server.Url, ended)));
        await server.Ingest([.. Mesh.Rounds(0, 4), .. Mesh.Rounds(4, 4, Mesh.Detour)]);
        Assert.DoesNotContain("event:", await stream.Content.ReadAsStringAsync(Wait.Cancellation).WaitAsync(Wait.Limit, Wait.Cancellation));
        await server.Restart();
        Assert.Equal((401, 200), (await Status(server.Url, "GET /", ended), await Status(server.Url, "GET /", other)));
    }

    [Fact]
    public async Task Silos_that_start_together_share_their_sessions()
    {
        using var azurite = await Azurite.Start();
        Assert.SkipWhen(azurite is null, Azurite.Missing);
        using var folder = new ScratchFolder();
        string[] options = ["--key-folder", Mount(folder.Root, ("read", Read))];
        using SiloProcess first = SiloProcess.In(azurite, options), second = SiloProcess.In(azurite, options);
        await Task.WhenAll(first.Start(), second.Start());

        foreach (var (here, there) in new[] { (first.Url, second.Url), (second.Url, first.Url) })
        {
            var cookie = await Cookie(here, Read);
            Assert.Equal(200, await Status(there, "GET /v1/status", cookie));
            Assert.Equal(303, await Status(there, "POST /sign-out", cookie));
            Assert.Equal((401, 401), (await Status(here, "GET /v1/status", cookie), await Status(there, "GET /v1/status", cookie)));
        }
    }

    [Fact]
    public async Task Of_two_silos_that_make_the_first_cookie_key_at_once_both_use_the_same()
    {
        await using var server = await LocalServer.Start();
        var documents = server.Services.GetRequiredService<Documents>();
        using var quick = Protection(new CookieKeyStore(documents));
        using var slow = Protection(new OvertakenStore(new CookieKeyStore(documents), () => quick.GetDataProtector("test").Protect("")));

        var cookie = slow.GetDataProtector("test").Protect("session");

        Assert.Equal("session", quick.GetDataProtector("test").Unprotect(cookie));

        static ServiceProvider Protection(IXmlRepository store) =>
            new ServiceCollection().AddDataProtection().AddKeyManagementOptions(keys => keys.XmlRepository = store)
                .Services.BuildServiceProvider();
    }

    [Fact]
    public async Task Signing_in_again_ends_the_earlier_session_and_gives_its_copies_no_new_rights()
    {
        await using var server = await LocalServer.Start(Keys.Settings);
        var asReader = await Cookie(server.Url, Read);

        using var asAdmin = await SignIn(server.Url, Admin, "/", asReader);

        Assert.Equal((HttpStatusCode.SeeOther, 401), (asAdmin.StatusCode, await Status(server.Url, "GET /", asReader)));
    }

    [Theory, InlineData(SessionsGrain.DocumentName), InlineData(CookieKeyStore.DocumentName)]
    public async Task Damage_to_the_store_costs_only_a_new_sign_in(string name)
    {
        await using var server = await LocalServer.Start(Keys.Settings);
        var before = await Cookie(server.Url, Read);
        var documents = server.Services.GetRequiredService<Documents>();
        await documents.Write(name, new Document { Bytes = [1, 2, 3] }, (await documents.Read(name)).ETag);

        await server.Restart();

        Assert.Equal(
            (401, 200), (await Status(server.Url, "GET /", before), await Status(server.Url, "GET /", await Cookie(server.Url, Read))));
    }

    [Fact]
    public void A_session_lasts_seven_days_and_a_flood_of_sign_ins_pushes_out_only_its_own()
    {
        var (table, start) = (new SessionTable(), Mesh.TimeOf(0));
        table.Begin("quiet", "admin", start);
        for (var i = 0; i < SessionTable.MaxCount; i++)
        {
            table.Begin($"flood {i}", "reader", start.AddSeconds(i));
        }

        var lastMoment = start.AddDays(7).AddSeconds(-1);
        Assert.Equal(
            (true, false, true), (table.IsOpen("quiet", lastMoment), table.IsOpen("flood 0", start), table.IsOpen("flood 1", start)));
        Assert.False(table.IsOpen("quiet", start.AddDays(7)));
    }

    private static async Task<int> AddMute(string server, string cookie)
    {
        using var form = new FormUrlEncodedContent([new("source", "s1"), new("for", "1h"), new("reason", "Works")]);
        using var response = await Send(server, "POST /mutes", form, cookie);
        return (int)response.StatusCode;
    }

    /// <summary>Lets another silo act between reading the keys and adding one.</summary>
    private sealed class OvertakenStore(IXmlRepository store, Action overtake) : IXmlRepository
    {
        public IReadOnlyCollection<XElement> GetAllElements() => store.GetAllElements();

        public void StoreElement(XElement element, string friendlyName)
        {
            overtake();
            store.StoreElement(element, friendlyName);
        }
    }
}
