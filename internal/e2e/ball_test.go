package e2e

import (
	"math"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

var ballQuestion = verifier.Question{Kind: "ball", Via: "cells"}

func wantRadius(t *testing.T, result *verifier.Result, radius float64) {
	t.Helper()
	if result.Verdict != verifier.Verified || !result.Optimal {
		t.Fatalf("%s (%s: %s), bracket %+v", result.Verdict, result.Cause, result.Reason, result.Bracket)
	}
	if math.Abs(result.Upper-radius) > 2e-9*radius || result.Lower > result.Upper || *result.Answer.Radius != result.Upper {
		t.Errorf("bracket %+v, want %v", result.Bracket, radius)
	}
}

func TestBallOfHardCases(t *testing.T) {
	for name, c := range map[string]struct {
		points [][]float64
		radius float64
	}{
		"almost collinear": {[][]float64{{0, 0}, {0.5, 0.01}, {1, 0}}, 0.5},
		"small scale":      {[][]float64{{0.1, 0.1}, {0.2, 0.2}}, 0.07071067811865477},
		"near duplicates": {[][]float64{
			{31.2550351, 29.72479944065221}, {31.254983200000005, 29.72472566566817}, {31.2550357, 29.72468873543282},
			{31.2549832, 29.72472566566817}, {31.254983199999998, 29.72472566566817},
		}, 5.535342269871973e-05},
		"almost cocircular": {[][]float64{
			{-2.450000047683716, 5.488929755159688e-09, -2.450000047683716}, {-2.450000047683716, -2.318980030224793e-08, 2.450010061264038},
			{2.450000047683716, -2.6713399492450662e-08, 2.450000047683716}, {2.450000047683716, 2.1923398207945866e-08, -2.4499900341033936},
		}, 3.4648232952562754},
		"one distinct point": {[][]float64{{5, math.Copysign(0, -1)}, {5, 0}}, 0},
		"only the origin":    {[][]float64{{0, 0}}, 0},
		"squares overflow":   {[][]float64{{-1e200, 0}, {1e200, 0}, {0, 1e-200}}, 1e200},
	} {
		t.Run(name, func(t *testing.T) {
			wantRadius(t, provertest.FromPoints(t, c.points, nil).Ask(t, ballQuestion, nil), c.radius)
		})
	}
}

func TestBallOfRealFiles(t *testing.T) {
	lonLat := []string{"longitude", "latitude"}
	for _, c := range []struct {
		file    string
		columns []string
		points  int64
		radius  float64
	}{
		{"zipcodes.csv", lonLat, 42049, 172.9467014035},
		{"airports.csv", lonLat, 3376, 162.2331049959},
		{"pr439.csv", nil, 439, 6437.855549178},
		{"usa13509.csv", nil, 13509, 287873.313195},
		{"bunny.csv", nil, 35947, 0.1001571154551},
		{"iris.csv", nil, 150, 3.54278701085},
		{"digits.csv", []string{"1-64"}, 1797, 42.43386923851},
		{"stable-Z1-cdf-sample-data.npy", nil, 4590, 5.548092717369e+19},
		{"cocircular.csv", nil, 6144, 61063106.0164411},
		{"almost_cospherical.csv", nil, 10000, 1.0000000000753428},
		{"cube10.csv", nil, 1024, 1.5811388300841898},
	} {
		t.Run(c.file, func(t *testing.T) {
			result := provertest.FromFile(t, c.file, c.columns...).Ask(t, ballQuestion, nil)
			if wantRadius(t, result, c.radius); result.Points != c.points {
				t.Errorf("%d points, want %d", result.Points, c.points)
			}
		})
	}
}

func TestDeletingTheFarthestPointShrinksTheBall(t *testing.T) {
	points := [][]float64{{-3, 0}, {3, 0}, {0, 1}, {1e9, -0.3}, {1e9, -0.3}}
	wantRadius(t, provertest.FromPoints(t, points, []int64{1, 2, 1, 5, -5}).Ask(t, ballQuestion, nil), 3)
}

func TestAMillionPointsHaveAShortProof(t *testing.T) {
	result := provertest.FromPoints(t, disc(1_000_000), nil).Ask(t, ballQuestion, nil)
	if cost := result.Cost; !result.Optimal || cost.BytesReceived > 48_000 || cost.RoundTrips > 50 || cost.SketchBytes > 4000 || result.ErrorLog2 > -55 {
		t.Errorf("%+v", result)
	}
	t.Logf("%+v", result.Cost)
}

func TestWideTablesHaveAShortProof(t *testing.T) {
	for _, d := range []int{8, 64} {
		result := provertest.FromPoints(t, gaussian(20_000, d), nil).Ask(t, ballQuestion, nil)
		if result.Verdict != verifier.Verified || result.Cost.BytesReceived > int64(20_000+3500*d) {
			t.Errorf("%d columns: %s (%s), %+v", d, result.Verdict, result.Reason, result.Cost)
		}
		t.Logf("%+v", result.Cost)
	}
}
