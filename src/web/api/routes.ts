import Router from '@koa/router';
import type { Repository } from '../../repository/repository.js';

export function apiRoutes(repository: Repository): Router {
  void repository;
  return new Router();
}
