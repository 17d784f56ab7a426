# For a Jetson Orin with 8 GB, which the system, the CPU and the GPU share. Both models stay loaded, in about 3.7 GB
# plus Ollama's working buffers. The container pulls each model that is named here when it starts.
endpoints:
  jetson:
    provider: ollama
    concurrency: 2
    keep_alive: -1
    models:
      # 1.9 GB of weights, and 0.65 GB of 8-bit KV cache at a window that an agent can work in.
      qwen2.5-coder:3b: { tier: operational, context_window: 32768 }
      # 1.0 GB and 0.13 GB, for short and trivial requests.
      qwen2.5-coder:1.5b: { tier: trivial, context_window: 8192 }

  # For harder work, name a cloud endpoint and give the container its key:
  # claude: { provider: anthropic }
