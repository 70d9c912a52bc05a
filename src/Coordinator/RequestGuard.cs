using System.Globalization;
using System.Net;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Dashboard;
using Starfit.Coordinator.Services;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Worker.Cluster;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator;

/// <summary>
/// Stands before every route, those added later included: it checks access and the rate, and turns errors into problem details.
/// </summary>
internal sealed class RequestGuard(AccessRule access, CoordinatorServices services) : IDisposable
{
    // Strangers draw on an allowance of their own, so that behind a proxy they cannot use up the users'.
    private readonly PartitionedRateLimiter<Caller> _rate = PartitionedRateLimiter.Create<Caller, Caller>(
        caller => RateLimitPartition.GetTokenBucketLimiter(caller, _ => new TokenBucketRateLimiterOptions
        {
            TokenLimit = 2 * services.Limits.RequestsPerSecond,
            TokensPerPeriod = services.Limits.RequestsPerSecond,
            ReplenishmentPeriod = TimeSpan.FromSeconds(1),
        }));

    public async Task HandleAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            if (!Admit(http))
            {
                http.Response.Redirect(DashboardRoutes.SignInFor(http.Request));
                return;
            }

            http.Response.Headers.XContentTypeOptions = "nosniff";
            await next(http);
            if (http.Response is { HasStarted: false, StatusCode: Status404NotFound or Status405MethodNotAllowed })
                throw new RefusalException(http.Response.StatusCode, "There is no such route. /openapi/v1.json lists them.");
        }
        catch (Exception error) when (!http.Response.HasStarted && !http.RequestAborted.IsCancellationRequested)
        {
            await http.ProblemAsync(Explain(error, http.Request));
        }
        finally
        {
            services.Metrics.Requests.WithLabels(http.Response.StatusCode.ToString(CultureInfo.InvariantCulture)).Inc();
        }
    }

    public void Dispose() => _rate.Dispose();

    /// <summary>False for a stranger who asks for a page, and so is sent to sign in.</summary>
    private bool Admit(HttpContext http)
    {
        HttpRequest request = http.Request;
        (int Status, string Reason)? objection = access.Objection(request);

        using RateLimitLease turn = _rate.AttemptAcquire(new Caller(http.Connection.RemoteIpAddress, objection is null));
        if (!turn.IsAcquired)
        {
            throw new RefusalException(
                Status429TooManyRequests, $"More than {services.Limits.RequestsPerSecond} requests a second came from here.")
            {
                RetryAfterSeconds = 1,
            };
        }

        if (objection is not (int status, string reason) || request.Path == StatusRoutes.Health)
            return true;
        return status == Status401Unauthorized && (request.Path == DashboardRoutes.SignIn || DashboardRoutes.IsPage(request))
            ? request.Path == DashboardRoutes.SignIn
            : throw new RefusalException(status, reason);
    }

    private RefusalException Explain(Exception error, HttpRequest request)
    {
        switch (error)
        {
            case RefusalException refusal:
                return refusal;
            case BadHttpRequestException bad:
                return new RefusalException(bad.StatusCode, bad.Message);
            case InputException:
                return new RefusalException(Status400BadRequest, error.Message);
            case var _ when Database.IsOutage(error):
                return new(Status503ServiceUnavailable, "The database cannot be reached.") { RetryAfterSeconds = 1 };
            default:
                services.Log.Warn("request_failed", "{method} {path} failed: {error}", request.Method, request.Path, error);
                return new RefusalException(Status500InternalServerError, "The coordinator met an error; its log has the cause.");
        }
    }

    private readonly record struct Caller(IPAddress? Address, bool IsKnown);
}
