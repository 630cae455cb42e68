package app;

import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.runtime.Micronaut;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import java.util.List;
import java.util.Map;

@Controller
public class Application {
    public static void main(String[] args) {
        Micronaut.run(Application.class, args);
    }

    @Get("/orders")
    public List<Map<String, Object>> orders() {
        return Work.orders();
    }

    @Get("/slow")
    @ExecuteOn(TaskExecutors.BLOCKING)
    public String slow() throws InterruptedException {
        return Work.slow();
    }
}
