import module java.base;
import org.opensearch.Version;
import org.opensearch.common.logging.LogConfigurator;
import org.opensearch.common.settings.Settings;
import org.opensearch.env.Environment;
import org.opensearch.node.Node;
import org.opensearch.plugins.PluginInfo;

/** Boots OpenSearch from plain jars instead of a distribution folder. Usage: LocalNode HOME PORT. */
public final class LocalNode extends Node {
    private record Module(String classInVersion2, String classInVersion3) {}

    private static final List<Module> MODULES = List.of(
        new Module("analysis.common.CommonAnalysisPlugin", "analysis.common.CommonAnalysisModulePlugin"),
        new Module("geo.GeoModulePlugin", "geo.GeoModulePlugin"),
        new Module("painless.PainlessPlugin", "painless.PainlessModulePlugin"),
        new Module("transport.Netty4Plugin", "transport.Netty4ModulePlugin"));

    // The element type differs between versions 2 and 3, and this file compiles against both.
    @SuppressWarnings({"rawtypes", "unchecked"})
    private LocalNode(Environment environment) throws ClassNotFoundException {
        super(environment, (Collection) classpathModules(), true);
    }

    static void main(String[] arguments) {
        try {
            serve(Path.of(arguments[0]), arguments[1]);
        } catch (Throwable failure) {
            failure.printStackTrace();
            // A half-started node has threads that would keep the process alive.
            Runtime.getRuntime().halt(1);
        }
    }

    private static void serve(Path home, String port) throws Exception {
        Settings settings = settings(home, port);
        LogConfigurator.configureWithoutConfig(settings);
        LocalNode node = new LocalNode(new Environment(settings, Files.createDirectories(home.resolve("config"))));
        node.start();
        Runtime.getRuntime().addShutdownHook(new Thread(node::flushAndStop));
        IO.println("OpenSearch " + Version.CURRENT + " is listening on http://127.0.0.1:" + port);
        new CountDownLatch(1).await();
    }

    private static Settings settings(Path home, String port) {
        return Settings.builder()
            .put("cluster.name", "nearby")
            .put("node.name", "nearby-" + port)
            .put("path.home", home.toString())
            .put("discovery.type", "single-node")
            // There is no security plugin, so the address is not an option.
            .put("network.host", "127.0.0.1")
            .put("http.port", port)
            // Any free port, so that several nodes can run side by side.
            .put("transport.port", 0)
            // A nearly full laptop disk would otherwise turn every index read-only.
            .put("cluster.routing.allocation.disk.threshold_enabled", false)
            .build();
    }

    private static List<Object> classpathModules() throws ClassNotFoundException {
        List<Object> loaded = new ArrayList<>();
        for (Module module : MODULES) {
            if (Version.CURRENT.major < 3) {
                loaded.add(Class.forName("org.opensearch." + module.classInVersion2()));
            } else {
                String name = "org.opensearch." + module.classInVersion3();
                loaded.add(new PluginInfo(name, "class path module", "0", Version.CURRENT, "25", name, List.of(), false));
            }
        }
        return loaded;
    }

    private void flushAndStop() {
        try {
            close();
        } catch (IOException failure) {
            failure.printStackTrace();
        }
    }
}
