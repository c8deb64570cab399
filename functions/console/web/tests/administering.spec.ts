import { expect } from "@playwright/test";
import { act, button, choose, fill, row, submit, test } from "./fixtures.ts";
import { inspect } from "./inspect.ts";

test("an invitation is resent, and then the workspace changes hands", async ({ app, visit }) => {
  const acme = await app.workspace("Bo");
  const email = app.address("dee");
  await acme.call("POST", "/invitations", { email, role: "viewer" });
  const first = await app.mailedLink(email, "invitation");
  const page = await visit(acme.owner, acme.page("invitations"));
  await expect(row(page, email)).toContainText("Sent");
  await act(page, email, "Resend");
  await expect.poll(() => app.mailedLink(email, "invitation")).not.toBe(first);
  await button(page, "Resend all").click();
  await submit(page, "Resend all");
  await expect(page.getByText("Nothing was resent")).toBeVisible();

  await page.getByRole("link", { name: "General" }).click();
  await button(page, "Transfer").click();
  await page.getByRole("combobox", { name: "New owner" }).click();
  await expect(page.getByRole("option", { name: "@" })).toHaveText([/^Bo/]);
  await choose(page, "New owner", "Bo");
  await page.getByLabel("Your role afterwards").selectOption("manager");
  await inspect(page, "transfer");
  await submit(page, "Transfer ownership");
  await expect(page.getByText("Owners and admins can change these settings.")).toBeVisible();
  expect(await acme.call("GET", `/members/${acme.members[0].id}`)).toMatchObject({ role: "owner" });
});

test("a domain, a provider and SCIM are set up, changed and removed", async ({ app, visit }) => {
  const acme = await app.workspace();
  const page = await visit(acme.owner, acme.page("identity"));
  await button(page, "Add domain").click();
  await submit(page, "Add domain", { Domain: "acme.example" });
  await expect(page.getByText("_wardroom-challenge.acme.example")).toBeVisible();
  // The runner would ask the machine's own resolver, so the check is answered here.
  const json = { status: 400, code: "dns_record_not_found", detail: "There is no TXT record." };
  await page.route("**/domains/acme.example/verify", (route) => route.fulfill({ status: 400, json }));
  await button(page, "Check DNS").click();
  await expect(page.getByRole("main").getByRole("alert")).toHaveText(json.detail);
  await act(page, "acme.example", "Auto-join");
  await page.getByLabel("Role", { exact: true }).selectOption("guest");
  await submit(page, "Save changes");
  await expect(page.getByText("Once it is verified, its addresses join by themselves, as guest.")).toBeVisible();

  await button(page, "Add provider").click();
  await submit(page, "Add provider", { Name: "Okta", Issuer: `${app.issuer}/elsewhere`, "Client ID": "a", "Client secret": "b" });
  await expect(page.getByLabel("Issuer")).toHaveAttribute("aria-invalid", "true");
  await inspect(page, "provider dialog");
  await submit(page, "Add provider", { Issuer: app.issuer });
  await act(page, "Okta", "Edit");
  await submit(page, "Save changes", { Name: "Acme ID" });
  await expect(row(page, "Acme ID")).toContainText(app.issuer);
  expect(await acme.call("GET", "/sso")).toMatchObject({ items: [{ has_client_secret: true }] });

  const shownToken = async () => {
    const token = await page.getByRole("dialog", { name: "SCIM token", exact: true }).locator("code").innerText();
    await button(page, "Done").click();
    return token;
  };
  const answerTo = async (token: string) =>
    (await fetch(`${app.url}/scim/v2/Users`, { headers: { Authorization: `Bearer ${token}` } })).status;
  await button(page, "Create token").click();
  const old = await shownToken();
  await act(page, "SCIM", "Replace token");
  await submit(page, "Replace token");
  const fresh = await shownToken();
  expect([await answerTo(old), await answerTo(fresh)]).toEqual([401, 200]);
  await inspect(page, "identity set up");

  for (const [of, item, action, then] of [
    ["SCIM", "Switch off", "Switch off", "SCIM is off"],
    ["Acme ID", "Remove", "Remove provider", "No providers"],
    ["acme.example", "Remove", "Remove domain", "No domains"],
  ] as const) {
    await act(page, of, item);
    await submit(page, action);
    await expect(page.getByText(then)).toBeVisible();
  }
});

test("a system administrator restores and erases a workspace, and disables an account", async ({ app, visit }) => {
  const acme = await app.workspace();
  const remove = () => acme.call("DELETE", "?confirm=Acme");
  await remove();
  const page = await visit(await app.demo("olivia"), `/admin?q=${acme.id}`);
  await act(page, "Acme", "Restore");
  await submit(page, "Restore");
  await expect(page.getByText("Nothing matches")).toBeVisible();
  await remove();
  await page.reload();

  // The demo's deleted workspace is as old as this one, so the clean-up goes no further than its preview.
  await button(page, "Clean up").click();
  await submit(page, "Preview", { Deleted: "0" });
  await expect(page.getByRole("dialog")).toContainText(/Erased for good: .*Acme/);
  await inspect(page, "clean up");
  await submit(page, "Cancel");
  await act(page, "Acme", "Erase now");
  await submit(page, "Erase for good", { Type: "Acme" });
  await expect(page.getByText("Nothing matches")).toBeVisible();

  await page.getByRole("tab", { name: "Accounts" }).click();
  await fill(page, { Email: acme.owner.email });
  await button(page, "Find").click();
  for (const [action, status] of [
    ["Disable account", "Disabled"],
    ["Enable account", "Active"],
  ] as const) {
    await button(page, action).click();
    await submit(page, action, { Reason: "Lost laptop" });
    await expect(page.getByRole("definition").first()).toHaveText(status);
    await expect(page.getByRole("dialog")).toHaveCount(0);
  }
  await page.getByRole("tab", { name: "Log" }).click();
  await expect(row(page, "disabled").first()).toContainText("Olivia Marsh");
});
