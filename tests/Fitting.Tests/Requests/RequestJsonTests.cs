using System.Text.Json;
using CsCheck;

namespace Starfit.Fitting.Tests.Requests;

public sealed class RequestJsonTests
{
    /// <summary>Schedules store this form, so a key never changes.</summary>
    [Fact]
    public void Every_setting_of_a_fit_has_its_key()
    {
        const string Json = """
            {"method":"spline","smoothing":"auto","interpolate":true,"degree":[16,8],"detrend":"none","tolerance":1E-07,
            "tension":0.5,"mesh":"data","resolution":2,"smoothness":1,"nonhomogeneous":true,"odd_weight":0.25,"global":true,
            "unit_size":10,"rings":3,"area_weights":true,"penalty_order":1,"kernel":"surface:m=2","centres":5,"iterations":7,
            "robust":true,"outliers":"o.csv","residuals":"r.csv","threads":2,"memory":1073741824}
            """;
        FitRequest request = JsonSerializer.Deserialize<FitRequest>(Json);

        Assert.Equal(Settings<FitRequest>.All, Settings<FitRequest>.Given(request));
        Assert.Equal(Json.ReplaceLineEndings(""), JsonSerializer.Serialize(request));
        Assert.Equal((Tunable.Auto, new Degrees(16, 8), Detrend.None), (request.Smoothing, request.Degree, request.Detrend));
    }

    [Fact]
    public void A_value_may_come_as_text_and_null_leaves_it_alone() => Assert.Equal(
        new FitRequest { Memory = 4L << 30, Centres = 100, Degree = 3 },
        JsonSerializer.Deserialize<FitRequest>(
            """{"memory": "4G", "centers": "1e2", "degree": 3, "mesh": null, "robust": false}"""));

    [Fact]
    public void Numbers_and_texts_come_back_exactly()
    {
        Gen<FitRequest> requests = Gen.Select(
            Gen.Double[0, double.MaxValue].Where(double.IsFinite), Gen.String[Gen.Char[' ', '\u2fff'], 0, 20],
            (smoothing, mesh) => new FitRequest { Smoothing = smoothing, Mesh = mesh });
        requests.Check(
            500, request => Assert.Equal(request, JsonSerializer.Deserialize<FitRequest>(JsonSerializer.Serialize(request))));
    }

    [Fact]
    public void Lists_keep_their_order_and_numbers_that_json_lacks()
    {
        var reading = new ReadRequest { Where = ["b<2", "a==1"], Missing = [-999, double.PositiveInfinity] };
        ReadRequest read = JsonSerializer.Deserialize<ReadRequest>(JsonSerializer.Serialize(reading));
        Assert.Equal(reading.Where, read.Where);
        Assert.Equal(reading.Missing, read.Missing);
    }

    [Theory]
    [InlineData("""{"smoothing": -1}""", "`smoothing` -1: expected auto or a number from 0 up.")]
    [InlineData("""{"smoothing": "NaN"}""", "`smoothing` NaN")]
    [InlineData("""{"smoothing": [1, 2]}""", "takes one value")]
    [InlineData("""{"unit_size": 1.5}""", "expected a whole number from 1 to 1000000000")]
    [InlineData("""{"detrend": "line"}""", "expected mean or none")]
    [InlineData("""{"mesh": {}}""", "`mesh` {}")]
    [InlineData("""[]""", "JSON object")]
    public void A_bad_value_is_refused_by_its_key(string json, string expected) =>
        Assert.Contains(expected, Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<FitRequest>(json)).Message);
}
