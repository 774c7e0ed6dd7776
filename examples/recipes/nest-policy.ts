// One interceptor filters every response.
import { type CallHandler, Controller, type ExecutionContext, Get, Module, type NestInterceptor } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { mergeMap } from 'rxjs';
import { type Model, defineModel, definePolicy } from 'selfview/policy';

const User = defineModel<{ name: string; hash: string }>('User', { json: [] });
const policy = definePolicy({ strict: true }).rule(User, { visible: { name: true } });
const Serves = Reflector.createDecorator<Model>();

class PolicyInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler) {
    const { user } = context.switchToHttp().getRequest();
    const as = new Reflector().get(Serves, context.getHandler());
    return next.handle().pipe(mergeMap((result) => policy.snapshotAsync(result, user, { as })));
  }
}

@Controller('users')
class Users {
  @Get() @Serves(User) list() {
    return [{ name: 'Ann', hash: 'x1' }];
  }
}
@Module({ controllers: [Users] })
class App {}

const app = (await NestFactory.create(App, { logger: false })).useGlobalInterceptors(new PolicyInterceptor());
await app.listen(0, '127.0.0.1');
console.log(await (await fetch(`${await app.getUrl()}/users`)).text()); // > [{"name":"Ann"}]
await app.close();
