package dev.renga.roster.internal;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class PlainJavaTest {
  @Test
  void matchingConfigurationAndFilesKnowOnlyJavaAndTheApi() {
    String parts = "dev.renga.roster.internal.(*)";
    classes()
        .that()
        .resideInAPackage(parts)
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(parts, "java..", "dev.renga.(*)", "org.jspecify..")
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("dev.renga.roster.internal"));
  }
}
