package dev.renga.testkit;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.junit.jupiter.api.Test;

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
