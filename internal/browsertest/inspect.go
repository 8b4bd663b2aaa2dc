package browsertest

import (
	"encoding/json"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"understory/internal/testkit"
)

// A Page is what a browser made of a report.
type Page struct {
	Text     string   // all of it, the labels of figures included
	Figures  int      // how many are drawn
	Problems []string // console messages, requests, scripts, blank or clipped figures and tables, dead links, sideways scrolling
}

// survey runs in the page once it has loaded.
const survey = `(async () => {
	if (document.readyState !== "complete") await new Promise(done => addEventListener("load", done));
	const all = (selector, within = document) => [...within.querySelectorAll(selector)], problems = [];
	all("details").forEach(d => d.open = true);
	if (document.scripts.length) problems.push("the page has a script");
	if (document.documentElement.scrollWidth > innerWidth) problems.push("the page is wider than the screen");
	for (const table of all("table"))
		if (table.getBoundingClientRect().right > innerWidth) problems.push("cut-off table " + table.rows[0].textContent);
	for (const link of all("a"))
		if (!document.getElementById(link.hash.slice(1))) problems.push("dead link " + link.href);
	let figures = 0;
	for (const figure of all("figure")) {
		const title = figure.querySelector("h3")?.textContent, picture = figure.querySelector("svg, img");
		const place = picture?.getBoundingClientRect();
		if (place?.width > 250 && place.height > 20 && (picture.naturalWidth || all("path", picture).length > 2)) figures++;
		else problems.push("not drawn: " + title);
		for (const image of all("image", figure))
			await Object.assign(new Image(), {src: image.href.baseVal}).decode().catch(() => problems.push("bad image in " + title));
		for (const label of all("text", figure)) {
			const box = label.getBoundingClientRect();
			if (box.left < place.left - 1 || box.right > place.right + 1 || box.top < place.top - 1 || box.bottom > place.bottom + 1)
				problems.push("clipped label " + label.textContent + " in " + title);
		}
	}
	return {text: document.body.textContent, figures, problems};
})()`

// Open loads an HTML file on a phone's screen and surveys it. It is a slow test, and needs chromium on the PATH.
func Open(t testing.TB, path string) Page {
	t.Helper()
	testkit.Slow(t)
	absolute, err := filepath.Abs(path)
	must(t, err)
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(absolute)}).String()
	b := start(t)
	b.call("Emulation.setDeviceMetricsOverride", fields{"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": false}, nil)
	b.call("Page.navigate", fields{"url": address}, nil)
	var page Page
	b.evaluate(survey, &page)
	for _, event := range b.events {
		switch event.Method {
		case "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown":
			page.Problems = append(page.Problems, "console: "+string(event.Params))
		case "Network.requestWillBeSent":
			var params struct{ Request struct{ URL string } }
			must(t, json.Unmarshal(event.Params, &params))
			if wanted := params.Request.URL; wanted != address && !strings.HasPrefix(wanted, "data:") {
				page.Problems = append(page.Problems, "request for "+wanted)
			}
		}
	}
	return page
}
