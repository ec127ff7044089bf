package dev.renga.roster.internal;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class PlainJavaTest {
  private static final JavaClasses ROSTER =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.renga.roster.internal");

  @Test
  void matchingConfigurationAndFilesKnowOnlyJavaAndTheApi() {
    String[] parts = {"..internal.match", "..internal.config", "..internal.files"};
    classes()
        .that()
        .resideInAnyPackage(parts)
        .should()
        .onlyDependOnClassesThat(
            resideInAnyPackage(parts)
                .or(resideInAnyPackage("java..", "dev.renga.(*)", "org.jspecify..")))
        .check(ROSTER);
  }

  @Test
  void thePackagesFormNoCycle() {
    slices().matching("dev.renga.roster.internal.(*)").should().beFreeOfCycles().check(ROSTER);
  }
}
