package dev.renga.testkit;

import org.junit.jupiter.api.Test;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.importer.ClassFileImporter;

class PlainJavaTest {
  @Test
  void theLifeCycleAndDevfsKnowNothingOfOsgi() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.osgi..")
        .check(
            new ClassFileImporter()
                .importPackages("dev.renga.manager.internal", "dev.renga.devfs.internal"));
  }
}
