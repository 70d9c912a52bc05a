using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;
using Npgsql;
using Starfit.Coordinator.Api;
using Starfit.Numerics.Common;
using Starfit.Storage.Postgres;
using Starfit.Worker.Cluster;

namespace Starfit.Cluster.Tests;

/// <summary>The rules for addresses, as pure functions: nothing here opens a socket.</summary>
public sealed class AddressTests
{
    [Fact]
    public void A_postgres_url_gives_its_parts_unescaped()
    {
        NpgsqlConnectionStringBuilder settings = ConnectionText.Parse(
            "postgres://me:p%40ss;w:rd@db.example:6543/my%20db?sslmode=verify-full");
        Assert.Equal(
            ("me", "p@ss;w:rd", "db.example", 6543, "my db", SslMode.VerifyFull),
            (settings.Username, settings.Password, settings.Host, settings.Port, settings.Database, settings.SslMode));
    }

    [Theory]
    [InlineData("postgresql:///starfit?host=/run/postgresql", "/run/postgresql")]
    [InlineData("postgres://[::1]/starfit", "::1")]
    [InlineData("Database=starfit", "127.0.0.1")]
    public void The_host_may_be_a_socket_folder_or_left_out(string text, string host) =>
        Assert.Equal(host, ConnectionText.Parse(text).Host);

    [Theory]
    [InlineData("postgres://me:hunter2@localhost:port/db")]
    [InlineData("postgres://me:hunter2@localhost/db?colour=red")]
    [InlineData("Password=hunter2;Port=many")]
    [InlineData("hunter2")]
    public void A_bad_connection_is_refused_without_showing_its_password(string text) =>
        Assert.DoesNotContain("hunter2", Assert.Throws<InputException>(() => ConnectionText.Parse(text)).ToString());

    [Theory]
    [InlineData("127.0.0.1")]
    [InlineData("127.0.0.1:70000")]
    [InlineData("[::1]:4053")]
    public void A_cluster_address_must_be_IPv4_with_a_port(string text) =>
        Assert.StartsWith("`join`", Assert.Throws<InputException>(() => ClusterAddress.Parse(text, "`join`")).Message);

    [Fact]
    public void Beyond_loopback_nodes_need_certificates_unless_that_is_waived()
    {
        IPEndPoint far = ClusterAddress.Parse("192.0.2.1:4053", "`join`");
        IPEndPoint near = ClusterAddress.Parse("localhost:4053", "`join`");
        NullLogger log = NullLogger.Instance;

        Assert.Equal(near, new ClusterSecurity(null, waived: false, log).Allow(near, "`join`"));
        Assert.Equal(far, new ClusterSecurity(null, waived: true, log).Allow(far, "`join`"));
        Assert.Contains(
            "`tls`", Assert.Throws<InputException>(() => new ClusterSecurity(null, false, log).Allow(far, "`join`")).Message);
    }

    [Fact]
    public void Listening_beyond_loopback_needs_a_token()
    {
        Assert.Equal("127.0.0.1:8080", new AccessRule(null).ListenAddress("http://localhost:8080").ToString());
        Assert.Equal("0.0.0.0:8080", new AccessRule("secret").ListenAddress("http://0.0.0.0:8080").ToString());
        Assert.Throws<InputException>(() => new AccessRule("").ListenAddress("http://0.0.0.0:8080"));
        Assert.Throws<InputException>(() => new AccessRule(null).ListenAddress("http://[::]:8080"));
    }

    [Theory]
    [InlineData("127.0.0.1:8080", "", null)]
    [InlineData("[::1]:8080", "", null)]
    [InlineData("localhost:8080", "http://localhost:8080", null)]
    [InlineData("page.example:8080", "", 403)]
    [InlineData("127.0.0.1:8080", "http://page.example", 403)]
    public void Without_a_token_a_web_page_cannot_use_the_api(string host, string origin, int? status) =>
        Assert.Equal(status, new AccessRule(null).Objection("", new HostString(host), origin)?.Status);
}
