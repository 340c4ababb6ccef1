package dev.quiesce.examples;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.GeneralCodingRules.NO_CLASSES_SHOULD_ACCESS_STANDARD_STREAMS;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The dependency rules of the design. They are here because this module sees every library. */
class ArchitectureTest {
    private static final String SUPPORT = "dev.quiesce.support..";
    private static final String CAFFEINE = "com.github.benmanes.caffeine..";
    private static final String ENGINE = "dev.quiesce.engine..";
    private static final DescribedPredicate<JavaClass> RCU_API =
            resideInAnyPackage("dev.quiesce", "dev.quiesce.spi", SUPPORT);
    private static final DescribedPredicate<JavaClass> INTERNAL = resideInAnyPackage(
            SUPPORT, ENGINE, "..provider", "..gc.support..", "..collections.support..", "..cache.support..");

    private static final JavaClasses ALL = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("/dev/quiesce/contract/"))
            .importPackages("dev.quiesce");
    private static final JavaClasses LIBRARIES = ALL.that(DescribedPredicate.not(resideInAnyPackage("..examples..")));

    @Test
    void rulesSeeEveryLibrary() {
        List<String> missing = Stream.of(
                        "spi",
                        "support",
                        "engine",
                        "rcu",
                        "snapshot",
                        "lifelock",
                        "hazptr",
                        "epoch",
                        "collections",
                        "cache",
                        "gc")
                .filter(name -> !LIBRARIES.containPackage("dev.quiesce." + name))
                .toList();
        assertEquals(List.of(), missing);
    }

    @Test
    void apiKnowsNoImplementation() {
        noClasses()
                .that(RCU_API)
                .should()
                .dependOnClassesThat(resideInAnyPackage("dev.quiesce..").and(DescribedPredicate.not(RCU_API)))
                .check(LIBRARIES);
    }

    @Test
    void implementationsNeverDependOnEachOther() {
        slices().matching("dev.quiesce.(*)..")
                .should()
                .notDependOnEachOther()
                .ignoreDependency(DescribedPredicate.alwaysTrue(), RCU_API.or(resideInAnyPackage(ENGINE)))
                .check(LIBRARIES);
    }

    @Test
    void librariesNeedOnlyTheStandardLibraryAndSlf4jAndTheCacheCaffeine() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.quiesce.cache")
                .should()
                .dependOnClassesThat()
                .resideInAPackage(CAFFEINE)
                .check(LIBRARIES);
        classes()
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(
                        "dev.quiesce..",
                        "java..",
                        "jdk.jfr..",
                        "org.slf4j..",
                        CAFFEINE,
                        "org.jspecify.annotations",
                        "com.google.errorprone.annotations..")
                .check(LIBRARIES);
    }

    @Test
    void examplesUseOnlyThePublicApi() {
        noClasses()
                .that(resideInAnyPackage("..examples.."))
                .should()
                .dependOnClassesThat(INTERNAL)
                .check(ALL);
    }

    @Test
    void publicApiNamesNoInternalType() {
        List<String> leaks = LIBRARIES.stream()
                .filter(type -> isVisible(type.getModifiers()) && !INTERNAL.test(type))
                .filter(type -> type.getEnclosingClass().stream().allMatch(outer -> isVisible(outer.getModifiers())))
                .flatMap(
                        type -> typesNamedBy(type).filter(INTERNAL).map(leak -> type.getName() + ": " + leak.getName()))
                .toList();
        assertEquals(List.of(), leaks);
    }

    /** What each package-info of the engine says, which rules out a cycle too. */
    @ParameterizedTest
    @CsvSource({
        "diagnosis, diagnosis",
        "fence, diagnosis",
        "reader, diagnosis fence",
        "dispose, diagnosis",
        "retire, diagnosis fence reader dispose",
        "grace, diagnosis fence reader dispose retire",
        "hazard, diagnosis fence reader",
        "guard, diagnosis fence reader dispose retire grace hazard",
        "domain, diagnosis fence reader dispose retire grace hazard guard"
    })
    void eachPackageOfTheEngineCallsOnlyThoseBelowIt(String caller, String callees) {
        String[] allowed = Stream.of((caller + " " + callees).split(" ", -1))
                .map(name -> "dev.quiesce.engine." + name)
                .toArray(String[]::new);
        noClasses()
                .that(resideInAnyPackage(allowed[0]))
                .should()
                .dependOnClassesThat(
                        resideInAnyPackage(ENGINE).and(DescribedPredicate.not(resideInAnyPackage(allowed))))
                .check(LIBRARIES);
    }

    @Test
    void theEnginesPackagesFormNoCycle() {
        slices().matching("dev.quiesce.engine.(*)..").should().beFreeOfCycles().check(LIBRARIES);
    }

    @Test
    void noPackageHasMoreThan24Files() {
        Map<String, Long> files = LIBRARIES.stream()
                .filter(JavaClass::isTopLevelClass)
                .collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting()));
        assertEquals(
                List.of(),
                files.entrySet().stream().filter(entry -> entry.getValue() > 24).toList());
    }

    @Test
    void theCollectorsPackagesFormNoCycle() {
        slices().matching("dev.quiesce.gc.support.(*)..")
                .should()
                .beFreeOfCycles()
                .check(LIBRARIES);
    }

    @Test
    void librariesAreQuietGuests() {
        NO_CLASSES_SHOULD_ACCESS_STANDARD_STREAMS.check(LIBRARIES);
        Set<String> banned = Set.of("addShutdownHook", "loadLibrary", "setAccessible");
        noClasses()
                .should()
                .callMethodWhere(describe("is one of " + banned, call -> banned.contains(call.getName())))
                .check(LIBRARIES);
    }

    /** The call can crash JDK 21 to 25 if its thread is running. Stacks makes it only on one that is parked. */
    @Test
    void oneClassAsksAThreadForItsStack() {
        noClasses()
                .that()
                .doNotHaveSimpleName("Stacks")
                .should()
                .accessTargetWhere(describe(
                        "is Thread.getStackTrace",
                        access -> access.getName().equals("getStackTrace")
                                && access.getTargetOwner().isAssignableTo(Thread.class)))
                .check(LIBRARIES);
    }

    private static Stream<JavaClass> typesNamedBy(JavaClass type) {
        Stream<JavaClass> inMembers = type.getMembers().stream()
                .filter(member -> isVisible(member.getModifiers()))
                .map(JavaMember::getAllInvolvedRawTypes)
                .flatMap(Set::stream);
        return Stream.concat(
                inMembers, Stream.concat(type.getAllRawSuperclasses().stream(), type.getAllRawInterfaces().stream()));
    }

    private static boolean isVisible(Set<JavaModifier> modifiers) {
        return !Collections.disjoint(modifiers, Set.of(JavaModifier.PUBLIC, JavaModifier.PROTECTED));
    }
}
