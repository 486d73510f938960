# Turns the output of sc_warts2json into plain traceroutes, and the link changes into their truth.
# Time is stretched, so that the lab's rounds of 5 seconds read as the 5 minutes that one would use on a real network.

def stretched($origin; $factor): 1704067200 + (. - $origin) * $factor | . * 1000 | round / 1000;

def started: .start.sec + .start.usec / 1e6;

def plain: . as $trace | {
  source: .src,
  destination: .dst,
  time: started,
  flow: .dport,
  rtt: first((.hops[]? | select(.addr == $trace.dst) | .rtt), null),
  hops: [range(1; .hop_count + 1) as $ttl | first(($trace.hops[]? | select(.probe_ttl == $ttl) | .addr), null)]
};

def traceroutes($origin; $factor):
  [.[] | select(.type == "trace") | plain | .time |= stretched($origin; $factor)] | sort_by(.time, .source, .destination)[];

# A link's scope is the pairs that crossed it, with any flow, before the first cut.
def truth($traceroutes; $origin; $factor):
  map(.time |= stretched($origin; $factor))
  | .[0].time as $first
  | map(.addresses as $ends
    | .scope = ([$traceroutes[] | select(.time < $first and any(.hops[]; IN($ends[]))) | {source, destination}] | unique)
    | .impact = (.scope | length));
