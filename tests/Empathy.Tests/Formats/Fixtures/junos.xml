<rpc-reply>
  <traceroute-results>
    <target-host>example.net</target-host>
    <target-ip>203.0.113.9</target-ip>
    <hop>
      <ttl-value>1</ttl-value>
      <probe-result date-determined="1714618800"><ip-address>192.0.2.1</ip-address><rtt>400</rtt></probe-result>
    </hop>
    <hop>
      <ttl-value>2</ttl-value>
      <probe-result date-determined="1714618800"><probe-failure/></probe-result>
    </hop>
    <hop>
      <ttl-value>3</ttl-value>
      <probe-result date-determined="1714618800"><ip-address>198.51.100.1</ip-address><rtt>4100</rtt></probe-result>
    </hop>
    <hop>
      <ttl-value>4</ttl-value>
      <probe-result date-determined="1714618800"><ip-address>203.0.113.9</ip-address><rtt>9500</rtt></probe-result>
    </hop>
  </traceroute-results>
</rpc-reply>
