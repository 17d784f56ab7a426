# Compose mounts this folder in the proxy's container. Edits apply while it runs.
# With no `endpoints`, it uses the Ollama container and each provider whose key is in docker/.env.
server:
  # Behind Docker's port mapping or Traefik, all clients share one address, and so this limit.
  address_rpm: 12000

budget:
  daily_usd: 3
  monthly_usd: 60
