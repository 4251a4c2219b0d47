import { defineConfig } from '@playwright/test';

const baseURL = 'http://127.0.0.1:18080';

export default defineConfig({
  // plextest sets KUBECONFIG, so this reaches the Pod that e2e.setup started.
  webServer: { command: 'kubectl port-forward pod/greeter 18080:8080', url: baseURL },
  use: {
    baseURL,
    // Without CHROMIUM_PATH, Playwright uses the browser that it installed.
    launchOptions: {
      executablePath: process.env.CHROMIUM_PATH,
      args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
    },
  },
});
