package dev.renga.itests.web;

import dev.renga.itests.program.Running;
import dev.renga.testkit.OutsideProgram;
import java.nio.file.Path;
import java.util.List;
import org.openqa.selenium.By;
import org.openqa.selenium.StaleElementReferenceException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;

/** Headless Chromium, which can reach 127.0.0.1 and nothing else. */
final class Browser implements AutoCloseable {
  private final ChromeDriver driver;

  Browser(Path profile) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(OutsideProgram.require("chromium", "chromium").path().toFile())
            .addArguments(
                "--headless",
                "--window-size=1440,1000",
                "--user-data-dir=" + profile,
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    Path program = OutsideProgram.require("chromedriver", "chromium-driver").path();
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(program.toFile()).build(),
            options);
  }

  /** Logs in, and waits for the picture. */
  void open(Served served, String fragment) {
    visit("about:blank");
    visit(
        "http://admin:"
            + served.password()
            + "@"
            + served.address().getAuthority()
            + "/"
            + fragment);
    await(".card");
  }

  void visit(String url) {
    driver.get(url);
  }

  void type(CharSequence... keys) {
    new Actions(driver).sendKeys(keys).perform();
  }

  /** Clicks, again if the page was redrawn just before. */
  void click(String selector) {
    await(selector);
    Running.eventually(
        "a click on " + selector,
        () -> {
          try {
            WebElement target = driver.findElement(By.cssSelector(selector));
            driver.executeScript("arguments[0].scrollIntoView({block: 'center'})", target);
            target.click();
            return true;
          } catch (StaleElementReferenceException redrawn) {
            return false;
          }
        });
  }

  void await(String selector) {
    Running.eventually(selector, () -> !all(selector, "tagName").isEmpty());
  }

  void awaitText(String selector, String text) {
    Running.eventually(text + " in " + selector, () -> text(selector).contains(text));
  }

  /** The text of the elements, a line each. */
  String text(String selector) {
    return String.join("\n", all(selector, "textContent"));
  }

  /** A property, such as {@code dataset.path}, of each of the elements. */
  List<String> all(String selector, String property) {
    String script =
        "return [...document.querySelectorAll(arguments[0])].map(e => e." + property + ")";
    return ((List<?>) driver.executeScript(script, selector))
        .stream().map(String::valueOf).toList();
  }

  Object evaluate(String expression) {
    return driver.executeScript("return " + expression);
  }

  @Override
  public void close() {
    driver.quit();
  }
}
