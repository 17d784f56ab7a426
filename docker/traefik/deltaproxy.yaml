# Add no `buffering` or `compress` middleware: either would hold back a streamed reply.
http:
  routers:
    deltaproxy:
      rule: Host(`{{ env "DELTAPROXY_DOMAIN" }}`)
      entryPoints: [https]
      service: deltaproxy
      tls: { certResolver: letsencrypt }
  services:
    deltaproxy:
      loadBalancer:
        servers: [{ url: "http://proxy:4000" }]
        # A negative interval flushes after every write.
        responseForwarding: { flushInterval: -1ms }
