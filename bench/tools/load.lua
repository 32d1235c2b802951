-- wrk's requests and its report, as bench/lib/load.mjs sets and reads them.
local target = os.getenv("TARGET")
local first, count = os.getenv("WALK"):match("(%d+) (%d+)")

wrk.path = target
wrk.headers["Host"] = "cdn.test"
if os.getenv("AUTHORIZATION") ~= "" then
  wrk.headers["Proxy-Authorization"] = os.getenv("AUTHORIZATION")
end

-- The URL's name is for TLS alone.
function wrk.resolve(_, port)
  wrk.addrs = wrk.lookup("127.0.0.1", port)
end

if first then
  local sent = 0
  function request()
    sent = sent + 1
    return wrk.format(nil, target .. (first + sent % count))
  end
end

function done(summary, latency)
  local e = summary.errors
  print(string.format('{"errors": %d, "micros": %d, "requests": %d, "bytes": %.0f, "p99": %d}',
    e.connect + e.read + e.write + e.status + e.timeout,
    summary.duration, summary.requests, summary.bytes, latency:percentile(99)))
end
