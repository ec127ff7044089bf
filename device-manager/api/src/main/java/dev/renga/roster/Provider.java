package dev.renga.roster;

/**
 * One edition of the code behind a driver.
 *
 * @param bundleId the bundle that holds it, or -1 if there is none
 * @param version that bundle's version
 * @param serial unique to this edition. It changes whenever the driver deserves a fresh try, as
 *     when its bundle is updated, or a bundle arrives that may let it resolve
 */
public record Provider(long bundleId, String version, long serial) {}
