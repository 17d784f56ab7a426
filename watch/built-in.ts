/** What is left out of every project, in the syntax of .gitignore. */

/** No ignore file can bring these back. */
export const NEVER_SENT = `
  .env* *.env .dev.vars .flaskenv
  *.pem *.key *.p8 *.p12 *.pfx *.ppk *.jks *.keystore *.kdbx *.gpg *.ovpn *.keytab
  id_rsa* id_dsa* id_ecdsa* id_ed25519*
  .ssh .gnupg .aws .azure .kube .secrets **/.docker/config.json kubeconfig
  .netrc _netrc .npmrc .pypirc .pgpass .my.cnf .htpasswd .git-credentials .vault-token .s3cfg .*_history
  credentials !credentials/ credentials.json credentials.toml credentials.yml credentials.yaml .credentials.json
  secret.json secret.yml secret.yaml secrets.json secrets.yml secrets.yaml secrets.toml *.secret *.secrets
  client_secret*.json service-account*.json service_account*.json *.tfstate *.tfstate.* *.tfvars *.tfvars.json
  .git .hg .svn .jj
`;

/** A `!` line in .deltaproxyignore brings these back. */
export const NOT_SOURCE = `
  node_modules/ bower_components/ vendor/ Pods/ .yarn/ .pnpm-store/ .venv/ venv/ site-packages/ .terraform/
  __pycache__/ .tox/ .mypy_cache/ .pytest_cache/ .ruff_cache/ .gradle/ .cache/ .next/ .nuxt/ .svelte-kit/ .turbo/ .idea/
  package-lock.json npm-shrinkwrap.json pnpm-lock.yaml go.sum *.lock *.lockb *.min.js *.min.css *.js.map *.css.map
  *.png *.jpg *.jpeg *.gif *.webp *.avif *.ico *.bmp *.tiff *.psd *.pdf *.docx *.xlsx *.pptx
  *.mp3 *.mp4 *.mov *.wav *.ogg *.webm *.woff *.woff2 *.ttf *.otf *.eot
  *.zip *.gz *.tgz *.bz2 *.xz *.zst *.7z *.tar *.jar *.whl
  *.exe *.dll *.so *.dylib *.o *.a *.class *.pyc *.wasm *.gguf *.safetensors *.onnx *.parquet
  *.db *.db-wal *.db-shm *.sqlite *.sqlite3 *.sqlite-wal *.sqlite-shm *.log
  *~ *.swp *.swo *.swx .#* \\#*# *.tmp *.crswap *___jb_tmp___ *___jb_old___ .DS_Store
`;
